// Keeps Bokeh's plot, the colour bar and the axis labels in step with the store.

import { $, cssColours, html, setText, svg } from "../base/dom.js";
import { recall, remember } from "../base/memory.js";
import { shared } from "../base/shared.js";
import { embedPlot } from "../charts/bokeh.js";
import { labelElements } from "../charts/labels.js";
import { openPath } from "../geometry/paths.js";
import { toPixels } from "../geometry/pixels.js";
import { areaScale, isNew, lessonHides, on, onMap, shownLesson, store, update } from "../base/store.js";

/** By the number of marks that are set. */
const POINTING = ["Mark one triple point of a crossing.", "Now mark its partner.", "Fitting from your marks…"];

let hinted = Boolean(recall("hinted"));

export async function mountMap() {
  const plotView = await embedPlot(JSON.parse($("#map-skeleton").text), $("#map-plot"));
  const plot = plotView.model;
  const [{ glyph, data_source: source }] = plot.renderers;
  const mapper = glyph.color_mapper;
  on("table", () => store.backdrop || fill(source));
  on("backdrop", () => fill(source));
  onMap("page", () => {
    if (!isNew("held limit", heldLimit())) return;
    fill(source);
    // The colour bar may have come or gone.
    requestAnimationFrame(() => squareFrame(plot));
  });
  onMap("table page backdrop", labelColours);
  on("theme backdrop", () => paint(plot, mapper));
  onMap("page backdrop", label);
  onMap("page", () => {
    const [{ formatter }, { scale }] = [plot.below[0], store.page.axes[0]];
    if (formatter.args.scale !== scale) formatter.args = { scale };
    const alpha = lessonHides("y-axis") ? 0 : 1;
    plot.left[0].setv({ major_label_text_alpha: alpha, major_tick_line_alpha: alpha });
  });
  on("table view frame tab page packedBackdrop", drawDiagram);
  on("table drawing marks page draft backdrop tab", note);
  onMap("view", () => {
    [plot.x_range, plot.y_range].forEach((range, k) => {
      const [start, end] = store.view[k];
      if (start !== range.start || end !== range.end) range.setv({ start, end });
    });
  });
  paint(plot, mapper);
  new ResizeObserver(() => squareFrame(plot)).observe($("#map"));
  followFrame(plotView);
  return plotView;
}

/** Where a lesson holds the end of the colour scale, in the table's unit; else 0. */
function heldLimit() {
  if (lessonHides("colours")) return Infinity;
  const limit = shownLesson()?.colourLimit;
  return limit ? limit * areaScale() : 0;
}

/** Where the colours of the charge end, in the table's unit. */
export const chargeLimit = () => heldLimit() || store.table?.scale || 1;

/** @returns {MapImage | null} */
export function chargeImage() {
  if (!store.table) return null;
  const { density, size, box } = store.table;
  const scale = chargeLimit();
  const values = new Float32Array(density.length);
  for (let i = 0; i < density.length; i++) values[i] = density[i] / scale;
  return { values, shape: [size, size], box };
}

/** @param {BokehSource} source */
function fill(source) {
  const shown = store.backdrop ? store.backdrop.image : chargeImage();
  if (!shown) return source.clear();
  const image = new (window.Bokeh.require("core/util/ndarray").Float32NDArray)(shown.values, shown.shape);
  const [[x, right], [y, top]] = shown.box;
  source.data = { image: [image], x: [x], y: [y], dw: [right - x], dh: [top - y] };
}

/** @param {BokehPlot} plot */
function squareFrame(plot) {
  const [section, box] = [$("#map"), $("#map-box")];
  // Hidden, or taken out of a notebook, it has no sizes to go by.
  if (!section.clientWidth) return;
  // The ticks grow with the page's type, and the margins with them.
  const size = Math.max(12, Math.round(0.86 * parseFloat(getComputedStyle(box).fontSize)));
  const [left, bottom] = [Math.round(4.33 * size), Math.round(2.17 * size)];
  plot.setv({ min_border_left: left, min_border_bottom: bottom });
  for (const axis of [...plot.below, ...plot.left]) axis.major_label_text_font_size = `${size}px`;
  box.style.setProperty("--left", `${left}px`);
  box.style.setProperty("--bottom", `${bottom}px`);
  const frame = parseFloat(getComputedStyle(box).getPropertyValue("--frame"));
  const spare = Math.min(section.clientWidth - box.offsetWidth, section.clientHeight - box.offsetHeight);
  box.style.setProperty("--frame", `${Math.max(120, Math.floor(frame + spare))}px`);
}

/**
 * Long tick labels can narrow the frame, so the drag surface follows Bokeh's own layout.
 * @param {BokehPlotView} plotView
 */
function followFrame(plotView) {
  const place = () => {
    const { left, top, width, height } = plotView.frame.bbox;
    if (!width || !isNew("frame", left, top, width, height)) return;
    for (const { style } of [$("#diagram"), $("#surface"), $("#overlay"), $("#map-chrome")]) {
      Object.assign(style, { left: `${left}px`, top: `${top}px`, width: `${width}px`, height: `${height}px` });
    }
    update({ frame: [width, height] });
  };
  plotView.repainted.connect(place);
  place();
}

/** @param {string[]} stops */
export function palette(stops) {
  const rgb = stops.map((hex) => [1, 3, 5].map((i) => parseInt(hex.slice(i, i + 2), 16)));
  // An odd count gives zero a colour of its own.
  return Array.from({ length: 255 }, (_, i) => {
    const position = (i / 254) * (stops.length - 1);
    const k = Math.min(Math.floor(position), stops.length - 2);
    return `rgb(${rgb[k].map((from, c) => Math.round(from + (rgb[k + 1][c] - from) * (position - k)))})`;
  });
}

/** @type {(plot: BokehPlot, mapper: BokehGlyph["color_mapper"]) => void} */
function paint(plot, mapper) {
  const { muted, rule } = cssColours("muted", "rule");
  // Blue against red stays distinct for every common colour deficiency.
  const stops = shared()[store.backdrop && !store.backdrop.signed ? "signalColours" : "mapColours"][store.theme];
  mapper.palette = palette(stops);
  $("#colour-ramp").style.background = `linear-gradient(to right, ${stops})`;
  plot.outline_line_color = rule;
  for (const axis of [...plot.below, ...plot.left]) {
    axis.setv({ major_label_text_color: muted, major_tick_line_color: muted });
  }
}

function labelColours() {
  if (!store.table) return;
  const scale = chargeLimit();
  const clipped = store.table.peak > 1.01 * scale;
  const limit = Number((scale / areaScale()).toPrecision(3));
  const text = limit < 1e-3 ? limit.toExponential() : String(limit);
  const ticks = store.backdrop?.ticks ?? (clipped ? [`≤ −${text}`, "0", `≥ ${text}`] : [`−${text}`, "0", text]);
  if ($("#colour-ticks").textContent === ticks.join("")) return;
  $("#colour-ticks").replaceChildren(...ticks.map((tick) => html("span", {}, tick)));
}

function label() {
  const { axes, biasOnAxis, densityUnit, layers } = store.page;
  $("#map").setAttribute("aria-label", biasOnAxis ? "Map of the Coulomb diamonds" : "Map of the pumped charge");
  setText($("#x-label span"), axes[0].label);
  setText($("#y-label span"), axes[1].label);
  for (const [k, element] of [$("#x-label"), $("#y-label")].entries()) {
    element.dataset.tip = axes[k].help;
    element.classList.toggle("long", axes[k].label.length > 28);
  }
  const title = store.backdrop?.title ?? `B in ${densityUnit}`;
  setText($("#colour-title"), layers.length > 1 ? title : `Charge per area\n${title}`);
}

/** The emissivity's arrows, from the open tab or else from the layer. */
export function shownArrows() {
  const { page, tab, packedBackdrop } = store;
  const ofTab = tab?.name === page?.tab && tab?.arrows;
  return ofTab || (page?.layer === "emissivity" && packedBackdrop?.arrows) || null;
}

/** The degeneracy lines, the charge states' labels, and any arrows. */
function drawDiagram() {
  if (!store.view || !store.frame) return;
  const { lines, labels } = store.table?.diagram ?? { lines: [], labels: [] };
  const d = lines.map((ends) => openPath(ends.map(toPixels))).join("");
  const texts = labels.map(([point, text]) => ({ at: toPixels(point), text }));
  const { fontFamily: family, fontSize } = getComputedStyle($("#diagram"));
  const arrows = (shownArrows()?.strokes ?? []).map((stroke) => openPath(stroke.map(toPixels))).join("");
  if (!isNew("diagram", d, arrows, texts, store.frame, fontSize)) return;
  $("#diagram").replaceChildren(
    svg("path", { d }),
    svg("path", { d: arrows, class: "emissivity" }),
    ...labelElements(texts, store.frame, { family, size: parseFloat(fontSize) }),
  );
}

function note() {
  if (store.draft && !hinted) {
    hinted = true;
    remember("hinted", "yes");
  }
  let text =
    hinted || store.page?.openings || store.page?.canUndo ? "" : "Drag the loop: it pumps the red it encloses.";
  if (store.page?.tab === "hand" || store.backdrop) text = "";
  text = shownArrows()?.legend ?? text;
  if (store.drawing) text = "Draw a loop on the map. Esc cancels.";
  else if (store.marks) text = POINTING[store.marks.length];
  else if (store.table?.size === 2) text = "The charge states are finer than the pixels. Zoom in to see the map.";
  setText($("#map-note"), text);
  $("#map-note").hidden = !text;
}
