// The page is complete without this script, which adds zooming and the linked highlight.
"use strict";

const MAX_ZOOM = 40;

function makeZoomable(view) {
  const svg = view.querySelector("svg");
  const pixel = parseFloat(svg.style.getPropertyValue("--pixel"));
  const pxPerPx = Number(svg.dataset.pxPerPx ?? 1);
  const viewer = new Viewer(svg, { letPageScroll: true }, () => {
    svg.style.setProperty("--pixel", `${pixel / viewer.zoom}px`);
    for (const number of svg.querySelectorAll(".number")) {
      number.classList.toggle("hidden", viewer.zoom < Number(number.dataset.fromZoom));
    }
    drawScaleBar(view.querySelector(".scale-bar"), viewer.width * pxPerPx, Number(svg.dataset.mmPerPx));
  });
  viewer.show(svg.getAttribute("viewBox").split(" ").map(Number), MAX_ZOOM);
  svg.addEventListener("dblclick", (event) => viewer.zoomBy(2, viewer.pointOf(event)));
  for (const button of view.querySelectorAll("[data-zoom]")) {
    button.addEventListener("click", () => viewer.zoomBy(Number(button.dataset.zoom)));
  }
  view.querySelector("input").addEventListener("change", (event) => {
    svg.querySelector(".overlay").classList.toggle("hidden", !event.target.checked);
  });
  addEventListener("beforeprint", () => viewer.zoomBy(0));
}

function linkRings(disc) {
  const growth = disc.querySelector(".growth");
  const unit = disc.querySelector(".widths")?.dataset.unit;
  if (!unit) return;
  const widths = growth && JSON.parse(growth.dataset.widths);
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
    const range = growth ? ` (${value("Least")} to ${value("Greatest")})` : "";
    return [
      `Ring ${ring}`,
      value("Year"),
      value("Width") && `${value("Width")} ${unit} wide${range}`,
      value("Confid.") && `confidence ${value("Confid.")}`,
    ].filter(Boolean).join(" · ");
  }

  function show(ring, angle = null) {
    if (ring !== shown) {
      shown = ring;
      for (const part of disc.querySelectorAll("[data-ring]")) {
        part.classList.toggle("active", Number(part.dataset.ring) === ring);
      }
      disc.querySelector(".highlight").setAttribute("d", ring ? outline(ring) + outline(ring - 1) : "");
    }
    readout.textContent = ring ? describe(ring) : hint;
    let reach = 0;
    if (angle !== null && widths[ring - 1][angle] !== null) {
      readout.textContent += ` · ${widths[ring - 1][angle]} ${unit} at ${angle}°`;
      reach = JSON.parse(growth.dataset.reach)[angle];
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
