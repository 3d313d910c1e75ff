// The page is complete without this script, which adds zooming and the linked highlight.

import { drawScaleBar, Viewer } from "./viewer.js";

const MAX_ZOOM = 40;

/**
 * @template {Element} T
 * @param {Element} parent @param {string} selector @param {{new (): T}} kind
 */
function all(parent, selector, kind) {
  return [...parent.querySelectorAll(selector)].flatMap((found) => found instanceof kind ? [found] : []);
}

/** @param {Element} view */
function makeZoomable(view) {
  const [svg] = all(view, "svg", SVGSVGElement), [bar] = all(view, ".scale-bar", HTMLElement);
  const pixel = parseFloat(svg.style.getPropertyValue("--pixel"));
  const pxPerPx = Number(svg.dataset.pxPerPx ?? 1);
  const { x, y, width, height } = svg.viewBox.baseVal;
  const viewer = new Viewer(svg, { letPageScroll: true }, () => {
    svg.style.setProperty("--pixel", `${pixel / viewer.zoom}px`);
    for (const number of all(svg, ".number", SVGElement)) {
      number.classList.toggle("hidden", viewer.zoom < Number(number.dataset.fromZoom));
    }
    drawScaleBar(bar, viewer.width * pxPerPx, Number(svg.dataset.mmPerPx));
  });
  viewer.show([x, y, width, height], MAX_ZOOM);
  svg.addEventListener("dblclick", (event) => viewer.zoomBy(2, viewer.pointOf(event)));
  for (const button of all(view, "[data-zoom]", HTMLElement)) {
    button.addEventListener("click", () => viewer.zoomBy(Number(button.dataset.zoom)));
  }
  const [box] = all(view, "input", HTMLInputElement);
  box.addEventListener(
    "change",
    () => svg.querySelector(".overlay")?.classList.toggle("hidden", !box.checked),
  );
  addEventListener("beforeprint", () => viewer.zoomBy(0));
}

/** @param {Event} event @param {string} selector */
const closest = ({ target }, selector) => target instanceof Element ? target.closest(selector) : null;

/** @param {Event} event */
const ringOf = (event) => Number(closest(event, "[data-ring]")?.getAttribute("data-ring") ?? 0);

/** @param {MouseEvent} event */
function angleOf(event) {
  const box = closest(event, ".growth rect")?.getBoundingClientRect();
  return box ? Math.min(Math.max(Math.floor(360 * (box.bottom - event.clientY) / box.height), 0), 359) : null;
}

/** @param {HTMLElement} disc */
function linkRings(disc) {
  const growth = all(disc, ".growth", HTMLElement).at(0);
  const unit = all(disc, ".widths", HTMLElement).at(0)?.dataset.unit;
  if (!unit) return;
  /** @type {[(?number)[][], number[]]} */
  const [widths, reaches] = [
    JSON.parse(growth?.dataset.widths ?? "[]"),
    JSON.parse(growth?.dataset.reach ?? "[]"),
  ];
  const [readout] = all(disc, ".readout", HTMLElement), [radius] = all(disc, ".radius", SVGLineElement);
  const hint = readout.textContent;
  const headings = [...disc.querySelectorAll("th")].map((cell) => cell.firstChild?.textContent);
  /** @param {number} ring */
  const outline = (ring) => disc.querySelector(`.area[data-ring="${ring}"]`)?.getAttribute("d") ?? "";
  let held = 0, shown = 0;

  /** @param {number} ring */
  function describe(ring) {
    const [{ cells }] = all(disc, `tr[data-ring="${ring}"]`, HTMLTableRowElement);
    /** @param {string} heading */
    const value = (heading) => cells[headings.indexOf(heading)]?.textContent;
    const range = growth ? ` (${value("Least")} to ${value("Greatest")})` : "";
    return [
      `Ring ${ring}`,
      value("Year"),
      value("Width") && `${value("Width")} ${unit} wide${range}`,
      value("Confid.") && `confidence ${value("Confid.")}`,
    ].filter(Boolean).join(" · ");
  }

  /** @param {number} ring @param {?number} angle */
  function show(ring, angle = null) {
    if (ring !== shown) {
      shown = ring;
      for (const part of disc.querySelectorAll("[data-ring]")) {
        part.classList.toggle("active", Number(part.getAttribute("data-ring")) === ring);
      }
      disc.querySelector(".highlight")?.setAttribute("d", ring ? outline(ring) + outline(ring - 1) : "");
    }
    readout.textContent = ring ? describe(ring) : hint;
    let reach = 0;
    if (angle !== null && widths[ring - 1][angle] !== null) {
      readout.textContent += ` · ${widths[ring - 1][angle]} ${unit} at ${angle}°`;
      reach = reaches[angle];
    }
    const radians = (angle ?? 0) * Math.PI / 180;
    radius.setAttribute("x2", String(radius.x1.baseVal.value + reach * Math.cos(radians)));
    radius.setAttribute("y2", String(radius.y1.baseVal.value - reach * Math.sin(radians)));
  }

  disc.addEventListener("pointermove", (event) => show(ringOf(event) || held, angleOf(event)));
  disc.addEventListener("pointerleave", () => show(held));
  disc.addEventListener("focusin", (event) => show(ringOf(event) || held));
  disc.addEventListener("click", (event) => {
    if (closest(event, ".tools")) return;
    held = ringOf(event) === held ? 0 : ringOf(event);
    show(ringOf(event), angleOf(event));
  });
  addEventListener("beforeprint", () => show(0));
}

document.documentElement.classList.add("scripted");
for (const disc of all(document.body, ".disc", HTMLElement)) {
  disc.querySelectorAll(".view").forEach(makeZoomable);
  linkRings(disc);
}
