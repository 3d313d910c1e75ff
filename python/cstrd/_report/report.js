// The page is complete without this script, which adds zooming and the linked highlight.
"use strict";

const MAX_ZOOM = 40;
// A press that moves further than this, in screen pixels, is a drag and not a click.
const CLICK_SLACK = 4;

function makeZoomable(view) {
  const svg = view.querySelector("svg");
  const [left, top, width, height] = svg.getAttribute("viewBox").split(" ").map(Number);
  const pixel = parseFloat(svg.style.getPropertyValue("--pixel"));
  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
  let zoom = 1, x = left, y = top, drag = null, dragged = false;

  function draw() {
    x = clamp(x, left, left + width - width / zoom);
    y = clamp(y, top, top + height - height / zoom);
    svg.setAttribute("viewBox", `${x} ${y} ${width / zoom} ${height / zoom}`);
    svg.style.setProperty("--pixel", `${pixel / zoom}px`);
    svg.classList.toggle("zoomed", zoom > 1);
    for (const number of svg.querySelectorAll(".number")) {
      number.classList.toggle("hidden", zoom < Number(number.dataset.fromZoom));
    }
    drawScaleBar(view.querySelector(".scale-bar"), width / zoom, Number(svg.dataset.mmPerPx));
  }

  // The point at these shares of the view's width and height stays where it is.
  function zoomBy(factor, across = 0.5, down = 0.5) {
    const next = clamp(zoom * factor, 1, MAX_ZOOM);
    x += across * width * (1 / zoom - 1 / next);
    y += down * height * (1 / zoom - 1 / next);
    zoom = next;
    draw();
  }

  function zoomAt(event, factor) {
    const box = svg.getBoundingClientRect();
    zoomBy(factor, (event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height);
  }

  svg.addEventListener("wheel", (event) => {
    if (zoom === 1 && event.deltaY >= 0) return; // Let the page scroll on.
    event.preventDefault();
    zoomAt(event, Math.exp(-event.deltaY * (event.deltaMode ? 0.08 : 0.003)));
  }, { passive: false });
  svg.addEventListener("dblclick", (event) => zoomAt(event, 2));
  svg.addEventListener("pointerdown", (event) => {
    drag = { x, y, fromX: event.clientX, fromY: event.clientY };
    dragged = false;
  });
  svg.addEventListener("pointermove", (event) => {
    if (!event.buttons) drag = null;
    if (!drag) return;
    const right = event.clientX - drag.fromX, down = event.clientY - drag.fromY;
    dragged ||= Math.hypot(right, down) > CLICK_SLACK;
    if (!dragged) return;
    svg.setPointerCapture(event.pointerId);
    const scale = width / zoom / svg.getBoundingClientRect().width;
    x = drag.x - right * scale;
    y = drag.y - down * scale;
    draw();
  });
  svg.addEventListener("click", (event) => dragged && event.stopPropagation());
  for (const button of view.querySelectorAll("[data-zoom]")) {
    button.addEventListener("click", () => zoomBy(Number(button.dataset.zoom)));
  }
  view.querySelector("input").addEventListener("change", (event) => {
    svg.querySelector(".overlay").classList.toggle("hidden", !event.target.checked);
  });
  addEventListener("beforeprint", () => zoomBy(0));
  draw();
}

function drawScaleBar(bar, pixelsAcross, mmPerPx) {
  const across = pixelsAcross * (mmPerPx || 1);
  const power = 10 ** Math.floor(Math.log10(across / 5));
  const length = power * [5, 2, 1].find((digit) => digit * power <= across / 5 || digit === 1);
  bar.style.width = `${100 * length / across}%`;
  bar.textContent = `${Number(length.toPrecision(1))} ${mmPerPx ? "mm" : "px"}`;
}

function linkRings(disc) {
  const growth = disc.querySelector(".growth");
  if (!growth) return;
  const widths = JSON.parse(growth.dataset.widths);
  const readout = disc.querySelector(".readout");
  const radius = disc.querySelector(".radius");
  const hint = readout.textContent;
  const headings = [...disc.querySelectorAll("th")].map((cell) => cell.firstChild.textContent);
  const outline = (ring) => disc.querySelector(`.area[data-ring="${ring}"]`)?.getAttribute("d") ?? "";
  const ringOf = (event) => Number(event.target.closest("[data-ring]")?.dataset.ring ?? 0);
  let held = 0, shown = 0;

  function describe(ring) {
    const cells = disc.querySelector(`tr[data-ring="${ring}"]`).cells;
    const value = (heading) => cells[headings.indexOf(heading)]?.textContent;
    return [
      `Ring ${ring}`,
      value("Year"),
      `${value("Width")} ${growth.dataset.unit} wide (${value("Least")} to ${value("Greatest")})`,
      value("Confid.") && `confidence ${value("Confid.")}`,
    ].filter(Boolean).join(" · ");
  }

  function show(ring, angle = null) {
    if (ring !== shown) {
      shown = ring;
      for (const part of disc.querySelectorAll("[data-ring]")) {
        part.classList.toggle("active", Number(part.dataset.ring) === ring);
      }
      disc.querySelector(".highlight").setAttribute("d", outline(ring) + outline(ring - 1));
    }
    readout.textContent = ring ? describe(ring) : hint;
    let reach = 0;
    if (angle !== null) {
      readout.textContent += ` · ${widths[ring - 1][angle]} ${growth.dataset.unit} at ${angle}°`;
      reach = widths.reduce((sum, row) => sum + row[angle], 0) / (radius.ownerSVGElement.dataset.mmPerPx ?? 1);
    }
    radius.setAttribute("x2", radius.x1.baseVal.value + reach * Math.cos(angle * Math.PI / 180));
    radius.setAttribute("y2", radius.y1.baseVal.value - reach * Math.sin(angle * Math.PI / 180));
  }

  function angleOf(event) {
    if (!event.target.matches(".growth rect")) return null;
    const box = event.target.getBoundingClientRect();
    return Math.min(Math.max(Math.floor(360 * (box.bottom - event.clientY) / box.height), 0), 359);
  }

  disc.addEventListener("pointermove", (event) => show(ringOf(event) || held, angleOf(event)));
  disc.addEventListener("pointerleave", () => show(held));
  disc.addEventListener("focusin", (event) => show(ringOf(event) || held));
  disc.addEventListener("click", (event) => {
    if (event.target.closest(".tools")) return;
    held = ringOf(event) === held ? 0 : ringOf(event);
    show(ringOf(event), angleOf(event));
  });
  addEventListener("beforeprint", () => show(0));
}

document.documentElement.classList.add("scripted");
for (const disc of document.querySelectorAll(".disc")) {
  makeZoomable(disc.querySelector(".view"));
  linkRings(disc);
}
