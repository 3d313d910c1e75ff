// What clicks and keys do. The server makes and saves every edit; the page only shows what it answers.
"use strict";

const $ = (selector) => document.querySelector(selector);
const photo = new PhotoPicture($("#photo"), true), sheet = new SheetPicture($("#sheet"), false);
const pictures = [photo, sheet];
const HINTS = {
  add: "Click on a boundary that has no ring.",
  delete: "Click on a ring that is false.",
  move: "Click where a ring should pass. The nearest one moves, or the one picked in the curve.",
  absent: "Click on the ring after which the tree did not grow for a year.",
  pith: "Click on the pith. All rings are then detected again.",
  scale: "Click on two marks of the ruler.",
};
const KEY_NAMES = { ArrowUp: "↑", ArrowDown: "↓", Enter: "Enter" };
// A doubt is shown with about this many rings across the pane.
const RINGS_IN_VIEW = 14;
const SURE = 0.9;

let discs = [], current = 0, disc = null, tool = "add", picked = 0, doubtShown = -1, scaleStart = null;
// Requests go one after another, so that each edit starts from the answer to the last.
let queue = Promise.resolve();

function say(text, failed = false) {
  $("#status").textContent = text;
  $("#status").classList.toggle("failed", failed);
}

async function ask(path, body) {
  const options = body && { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(path, options).catch(() => {
    throw new Error("cstrd edit has stopped. Start it again; all that was shown as saved is in the files.");
  });
  const answer = await response.json().catch(() => ({ error: `The server answered ${response.status}.` }));
  if (!response.ok) throw Object.assign(new Error(answer.error), { status: response.status });
  return answer;
}

function inTurn(work) {
  queue = queue.then(work).catch((error) => say(error.message, true));
}

function listItem(children, click) {
  const item = document.createElement("li");
  for (const [text, kind] of children) item.append(Object.assign(document.createElement("span"), { textContent: text, className: kind }));
  item.addEventListener("click", click);
  return item;
}

function drawList() {
  $("#discs").replaceChildren(...discs.map(({ name, confidence, checked, dating }, number) => {
    const verdict = [dating?.word ?? "", dating?.doubt ? "word unsure" : "word"];
    const item = listItem([[name, "name"], verdict, [confidence ?? "–", confidence && confidence < SURE ? "unsure" : ""]], () => inTurn(() => open(number)));
    item.title = dating ? `${name}: ${dating.summary}` : name;
    item.classList.toggle("checked", checked);
    item.ariaCurrent = number === current;
    return item;
  }));
  $("#discs").children[current].scrollIntoView({ block: "nearest" });
  $("#progress").textContent = `${discs.filter((one) => one.checked).length}/${discs.length} ✓`;
}

function show(state) {
  disc = state;
  discs[current] = { name: disc.name, confidence: disc.confidence, checked: disc.checked, dating: disc.dating };
  [picked, doubtShown, scaleStart] = [0, -1, null];
  for (const picture of pictures) {
    if (disc.sheet) picture.open(disc, `discs/${current}`);
    picture.draw(disc);
    picture.mark("offer", {});
    picture.mark("ruler", {});
    picture.marks.querySelectorAll(".doubt").forEach((mark) => mark.remove());
    for (const { point } of disc.doubts.filter((doubt) => doubt.remedy && doubt.point)) {
      picture.marks.append(svgElement("path", { class: "doubt", d: `M${picture.pointAt(photo.placeOf(point))}h0` }));
    }
  }
  photo.marks.querySelector(".ruler").setAttribute("d", disc.ruler.map((stroke) => `M${stroke.join(" ")}`).join(""));
  photo.mark("pith", { places: [[0, 0]] });
  photo.moved();
  drawCurve($("#curve"), disc);
  document.title = `${disc.name} - cstrd`;
  $("#name").textContent = disc.name;
  $("#facts").textContent = [
    `${disc.rings} rings`,
    disc.last_year === null ? "no last year" : `${disc.first_year} to ${disc.last_year}`,
    disc.mm_per_px ? `${disc.mm_per_px.toPrecision(4)} mm/px` : "no scale",
  ].join(" · ");
  Object.assign($("#dating"), { textContent: disc.dating?.summary ?? "", className: disc.dating?.doubt ? "unsure" : "" });
  $("#doubts").replaceChildren(...disc.doubts.map((doubt, i) => listItem([[doubt.sentence, ""]], () => inTurn(() => goToDoubt(i)))));
  [$("#undo").disabled, $("#redo").disabled] = [!disc.can_undo, !disc.can_redo];
  [$("#doubt").disabled, $("#accept").disabled] = [!disc.doubts.length, true];
  $("#check").ariaPressed = disc.checked;
  $("#check").firstChild.textContent = disc.checked ? "Checked" : "Mark as checked";
  drawList();
}

async function open(number) {
  if (!discs[number]) return;
  const state = await ask(`discs/${number}`);
  current = number;
  history.replaceState(null, "", `#${number}`);
  show(state);
  say(state.fault ?? HINTS[tool], Boolean(state.fault));
}

async function edit(action, details = {}) {
  say(action === "pith" ? "Detecting…" : "Saving…");
  try {
    show(await ask(`discs/${current}/edit`, { action, version: disc.version, ...details }));
    say("Saved.");
  } catch (error) {
    if (error.status === 409) await open(current);
    throw new Error(`Not saved: ${error.message}`);
  }
}

function highlight(number) {
  pictures.forEach((picture) => picture.highlight(number));
  for (const column of $("#curve").querySelectorAll("rect")) column.classList.toggle("active", Number(column.dataset.ring) === number);
  const year = disc.last_year === null ? "" : ` · ${disc.first_year + number - 1}`;
  const width = disc.widths[number - 1] ?? null;
  const size = width === null ? "" : ` · ${width.toFixed(2)} ${disc.mm_per_px ? "mm" : "px"}`;
  $("#readout").textContent = number ? `Ring ${number}${year}${size}` : "";
}

// Of rings that coincide it is the outer one, so that a year of no growth can be deleted again.
function nearestRing([turn, radius]) {
  const distances = disc.radii.map((radii) => Math.abs(around(radii, turn) - radius));
  return distances.lastIndexOf(Math.min(...distances)) + 1;
}

function ringToMove([turn, radius]) {
  const inside = disc.radii.filter((radii) => around(radii, turn) < radius).length;
  return picked && (picked === inside || picked === inside + 1) ? picked : nearestRing([turn, radius]);
}

function lookAt(place, number) {
  const widths = disc.widths.slice(Math.max(number - 3, 0), number + 2);
  const span = Math.max(RINGS_IN_VIEW * widths.reduce((a, b) => a + b, 0) / (widths.length || 1) / (disc.mm_per_px || 1), 80);
  photo.viewer.moveTo(photo.pointAt(place), photo.viewer.zoom * Math.min(photo.viewer.width, photo.viewer.height) / span);
  sheet.viewer.moveTo(sheet.pointAt(place), Math.min(sheet.sheet.guides.at(-1)[0] / span * 1.5, 8));
}

async function goToDoubt(index) {
  const doubt = disc.doubts[doubtShown = index];
  if (!doubt) return;
  [...$("#doubts").children].forEach((item, i) => { item.ariaCurrent = i === index; });
  $("#doubts").children[index].scrollIntoView({ block: "nearest" });
  pictures.forEach((picture) => picture.mark("offer", {}));
  $("#accept").disabled = true;
  highlight(picked = doubt.remedy === "add" ? 0 : doubt.rings[0] ?? 0);
  if (!doubt.point) return run.whole();
  lookAt(photo.placeOf(doubt.point), doubt.rings.at(-1) ?? 1);
  if (doubt.remedy === "add") {
    const offer = await ask(`discs/${current}/offer`, { point: doubt.point });
    pictures.forEach((picture) => picture.mark("offer", offer));
  }
  $("#accept").disabled = !doubt.remedy;
  say({ add: "Enter adds the dashed ring.", delete: "Enter deletes the yellow ring." }[doubt.remedy] ?? HINTS[tool]);
}

// Resolves to the number that was typed, null for none, or undefined if the question was cancelled.
function askNumber(question, step, value) {
  const dialog = $("dialog"), input = $("dialog input");
  $("dialog span").textContent = question;
  Object.assign(input, { step, value: value ?? "" });
  dialog.returnValue = "";
  dialog.showModal();
  input.select();
  return new Promise((resolve) => {
    dialog.onclose = () => resolve(dialog.returnValue ? (input.value === "" ? null : Number(input.value)) : undefined);
  });
}

async function clicked(place) {
  const point = photo.pointAt(place);
  if (tool === "scale") {
    const start = scaleStart;
    photo.mark("ruler", { places: [start ?? place, place] });
    scaleStart = start ? null : place;
    if (!start) return say("Now click on the second mark.");
    const mm = await askNumber("Their distance in mm", "any");
    photo.mark("ruler", {});
    if (mm) await edit("scale", { start: photo.pointAt(start), point, mm });
  } else {
    await edit(tool, { point, ring: tool === "move" ? ringToMove(place) : nearestRing(place) });
  }
  // One stray click must not detect the disc again.
  if (tool === "pith" || tool === "scale") choose("add", false);
}

function choose(name, withHint = true) {
  [tool, scaleStart] = [name, null];
  for (const button of document.querySelectorAll("[data-tool]")) button.ariaPressed = button.dataset.tool === tool;
  if (withHint) say(HINTS[tool]);
}

async function download(format) {
  say("Preparing the file…");
  const { name, base64, notes } = await ask("download", { format });
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))]));
  link.download = name;
  link.click();
  say([`All discs are in ${name}, among your downloads.`, ...notes.slice(0, 3), notes.length > 3 ? "…" : ""].join(" "));
}

// By the id of their buttons.
const run = {
  undo: () => edit("undo"),
  redo: () => edit("redo"),
  ruler: () => edit("ruler"),
  async year() {
    const year = await askNumber("The year of the outermost ring", 1, disc.last_year);
    if (year !== undefined) await edit("year", { year });
  },
  check: () => edit("check", { checked: !disc.checked }),
  previous: () => open(current - 1),
  next: () => open(current + 1),
  doubt: () => goToDoubt((doubtShown + 1) % disc.doubts.length),
  accept() {
    const doubt = disc.doubts[doubtShown];
    return doubt?.remedy && edit(doubt.remedy, { point: doubt.point, ring: doubt.rings[0] });
  },
  closer: () => photo.viewer.zoomBy(1.6),
  further: () => photo.viewer.zoomBy(1 / 1.6),
  whole() {
    photo.whole();
    sheet.viewer.zoomBy(0);
  },
  hide: () => { $("#hide").ariaPressed = document.body.classList.toggle("bare"); },
  export: () => download($("#format").value),
  report: () => download("html"),
};
const press = (button) => inTurn(() => disc && !button.disabled && (button.dataset.tool ? choose(button.dataset.tool) : run[button.id]()));

const buttons = [...document.querySelectorAll("[data-key]")];
for (const button of buttons) {
  const key = button.dataset.key;
  button.append(Object.assign(document.createElement("kbd"), { textContent: KEY_NAMES[key] ?? key.toUpperCase() }));
  button.addEventListener("click", (event) => {
    press(button);
    // After a click with the mouse, Enter must mean Accept and not this button again.
    if (event.detail) button.blur();
  });
}
addEventListener("keydown", (event) => {
  const ownKey = event.target.matches("select") || (event.key === "Enter" && event.target.matches("button"));
  if ($("dialog").open || event.altKey || ownKey) return;
  let key = event.key.length > 1 ? event.key : event.key.toLowerCase().replace("=", "+");
  if (event.ctrlKey || event.metaKey) key = { z: event.shiftKey ? "r" : "u", y: "r" }[key];
  const button = buttons.find((one) => one.dataset.key === key);
  if (!button) return;
  event.preventDefault();
  press(button);
});
$("#format").addEventListener("change", (event) => event.target.blur());
for (const picture of pictures) {
  const placeOf = (event) => picture.placeOf(picture.viewer.pointOf(event));
  picture.svg.addEventListener("click", (event) => {
    const place = disc && placeOf(event);
    // The second half of a double click is no second edit.
    if (place && event.detail < 2) inTurn(() => clicked(place));
  });
  picture.svg.addEventListener("pointermove", (event) => {
    if (!disc) return;
    const place = placeOf(event);
    pictures.forEach((other) => other.mark("pointer", { places: other === picture ? [] : [place] }));
    highlight(tool === "move" ? ringToMove(place) : nearestRing(place));
  });
  picture.svg.addEventListener("pointerleave", () => {
    if (!disc) return;
    pictures.forEach((other) => other.mark("pointer", {}));
    highlight(picked);
  });
}
$("#curve").addEventListener("pointermove", (event) => disc && highlight(Number(event.target.dataset.ring ?? picked)));
$("#curve").addEventListener("click", (event) => {
  if (!(picked = Number(event.target.dataset.ring ?? 0))) return;
  const [from, to] = disc.on_wood[picked - 1]?.[0] ?? [], rays = disc.radii[picked - 1].length;
  const [turn] = photo.viewer.zoom > 2 ? photo.placeOf(photo.viewer.centre) : [to ? (from + to) / 2 / rays : 0.75];
  lookAt([turn, around(disc.radii[picked - 1], turn)], picked);
});
addEventListener("resize", () => disc && drawCurve($("#curve"), disc));

inTurn(async () => {
  const listing = await ask("discs");
  discs = listing.discs;
  const pens = new CSSStyleSheet();
  pens.replaceSync(Object.entries(listing.pens).map(([rating, colour]) => `.${rating}{--pen:rgb(${colour})}`).join(""));
  document.adoptedStyleSheets = [pens];
  choose("add");
  drawList();
  await open(discs[location.hash.slice(1)] ? Number(location.hash.slice(1)) : Math.max(discs.findIndex((one) => !one.checked), 0));
});
