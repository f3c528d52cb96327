// Keeps Bokeh's plot, the colour bar and the axis labels in step with the store.

import { $, cssColours, html, setText, short, svg } from "./dom.js";
import { FluxTable } from "./flux_table.js";
import { recall, remember } from "./memory.js";
import { on, store, update } from "./store.js";

let hinted = Boolean(recall("hinted"));

export function mountMap(doc, plotView, surroundings) {
  const plot = plotView.model;
  const mapper = doc.get_model_by_name("colours");
  follow(surroundings, "surroundings");
  follow(doc.get_model_by_name("density"), "table");
  on("table", labelColours);
  on("theme", () => paint(plot, mapper));
  on("page", label);
  on("page", () => {
    const [{ formatter }, { scale }] = [plot.below[0], store.page.axes[0]];
    if (formatter.args.scale !== scale) formatter.args = { scale };
  });
  on("table view frame", drawDiagram);
  on("table drawing page draft", note);
  on("view", () => {
    [plot.x_range, plot.y_range].forEach((range, k) => {
      const [start, end] = store.view[k];
      if (start !== range.start || end !== range.end) range.setv({ start, end });
    });
  });
  paint(plot, mapper);
  new ResizeObserver(squareFrame).observe($("#map"));
  followFrame(plotView);
  showHover();
}

function follow(source, name) {
  source.properties.data.change.connect(() => {
    const { image, x, y, dw, dh, field, scale, diagram } = Object.fromEntries(
      Object.entries(source.data).map(([key, column]) => [key, column[0]]),
    );
    if (!image) return update({ [name]: null });
    const density = new Float64Array(image);
    for (let i = 0; i < density.length; i++) density[i] *= scale;
    const table = new FluxTable(density, [[x, x + dw], [y, y + dh]], field);
    update({ [name]: Object.assign(table, { scale, diagram: JSON.parse(diagram) }) });
  });
}

function squareFrame() {
  const [section, box] = [$("#map"), $("#map-box")];
  const frame = parseFloat(getComputedStyle(box).getPropertyValue("--frame"));
  const spare = Math.min(section.clientWidth - box.offsetWidth, section.clientHeight - box.offsetHeight);
  box.style.setProperty("--frame", `${Math.max(120, Math.floor(frame + spare))}px`);
}

/** Long tick labels can narrow the frame, so the drag surface follows Bokeh's own layout. */
function followFrame(plotView) {
  let placed = "";
  const place = () => {
    const { left, top, width, height } = plotView.frame.bbox;
    if (placed === (placed = String([left, top, width, height])) || !width) return;
    for (const { style } of [$("#diagram"), $("#surface"), $("#overlay"), $("#map-chrome")]) {
      Object.assign(style, { left: `${left}px`, top: `${top}px`, width: `${width}px`, height: `${height}px` });
    }
    update({ frame: [width, height] });
  };
  plotView.repainted.connect(place);
  place();
}

function palette(stops) {
  const rgb = stops.map((hex) => [1, 3, 5].map((i) => parseInt(hex.slice(i, i + 2), 16)));
  // An odd count gives zero a colour of its own.
  return Array.from({ length: 255 }, (_, i) => {
    const position = (i / 254) * (stops.length - 1);
    const k = Math.min(Math.floor(position), stops.length - 2);
    return `rgb(${rgb[k].map((from, c) => Math.round(from + (rgb[k + 1][c] - from) * (position - k)))})`;
  });
}

function paint(plot, mapper) {
  const { muted, rule, "map-colours": colours } = cssColours("muted", "rule", "map-colours");
  const stops = colours.split(/\s+/);
  mapper.palette = palette(stops);
  $("#colour-ramp").style.background = `linear-gradient(to right, ${stops})`;
  plot.outline_line_color = rule;
  for (const axis of [...plot.below, ...plot.left]) {
    axis.setv({ major_label_text_color: muted, major_tick_line_color: muted });
  }
}

const areaScale = () => store.page.axes[0].scale * store.page.axes[1].scale;

function labelColours() {
  if (!store.table) return;
  const { scale, peak } = store.table;
  const clipped = peak > 1.01 * scale;
  const limit = Number((scale / areaScale()).toPrecision(3));
  const text = limit < 1e-3 ? limit.toExponential() : String(limit);
  const ticks = clipped ? [`≤ −${text}`, "0", `≥ ${text}`] : [`−${text}`, "0", text];
  $("#colour-ticks").replaceChildren(...ticks.map((tick) => html("span", {}, tick)));
}

function label() {
  const { axes, densityUnit } = store.page;
  setText($("#x-label span"), axes[0].label);
  setText($("#y-label span"), axes[1].label);
  ["#x-label", "#y-label"].forEach((id, k) => ($(id).dataset.tip = axes[k].help));
  setText($("#colour-title"), `Charge per area\nB in ${densityUnit}`);
}

/** The degeneracy lines and the charge states' labels. */
function drawDiagram() {
  if (!store.view || !store.frame) return;
  const { lines, labels } = store.table?.diagram ?? { lines: [], labels: [] };
  const d = lines.map((ends) => `M${ends.map((end) => toPixels(end).map((value) => value.toFixed(1))).join("L")}`).join("");
  const texts = labels.map(([point, text]) => [...toPixels(point), text]);
  const drawn = d + texts;
  if (drawn === $("#diagram").drawn) return;
  $("#diagram").drawn = drawn;
  $("#diagram").replaceChildren(svg("path", { d }), ...texts.map(([x, y, text]) => svg("text", { x, y }, text)));
}

function note() {
  if (store.draft && !hinted) remember("hinted", (hinted = true));
  let text = hinted || store.page?.lesson || store.page?.canUndo ? "" : "Drag the loop: it pumps the red it encloses.";
  if (store.drawing) text = "Draw a loop on the map. Esc cancels.";
  else if (store.table?.size === 2) text = "The charge states are finer than the pixels. Zoom in to see the map.";
  setText($("#map-note"), text);
  $("#map-note").hidden = !text;
}

/** Conversions between the surface's pixels and the plane. */
export function toPlane([px, py]) {
  const [[x, y], [width, height]] = [store.view, store.frame];
  return [x[0] + (px / width) * (x[1] - x[0]), y[1] - (py / height) * (y[1] - y[0])];
}

export function toPixels(point) {
  const [[x, y], [width, height]] = [store.view, store.frame];
  return [((point[0] - x[0]) / (x[1] - x[0])) * width, ((y[1] - point[1]) / (y[1] - y[0])) * height];
}

export function pointerPixels({ clientX, clientY }) {
  const { left, top } = $("#surface").getBoundingClientRect();
  return [clientX - left, clientY - top];
}

/** The plane's length of one pixel along each axis. */
export const pixelSize = () => store.view.map(([low, high], k) => (high - low) / store.frame[k]);

function showHover() {
  const [surface, box] = [$("#surface"), $("#map-hover")];
  const show = (event) => {
    const { table, page } = store;
    box.hidden = !table || table.field !== page.field || (event.buttons > 0 && event.type === "pointermove");
    if (box.hidden) return;
    const point = toPlane(pointerPixels(event));
    const centre = table.inCells(point).map((cells, k) => table.box[k][0] + (Math.floor(cells) + 0.5) * table.cell[k]);
    const decimals = (size) => Math.max(0, Math.min(20, -Math.floor(Math.log10(size))));
    const [x, y] = centre.map((value, k) => {
      const { symbol, scale } = page.axes[k];
      return `${symbol} = ${(value * scale).toFixed(decimals(table.cell[k] * scale))}`;
    });
    const value = table.at(point) / areaScale();
    // A pixel's mean is good to about a thousandth of the peak.
    const rounded = Number(value.toFixed(decimals(table.scale / areaScale() / 100)));
    setText(box, `${x}   ${y}\nB ${Number.isNaN(value) ? "is undefined" : `≈ ${short(rounded, 3)} ${page.densityUnit}`}`.replaceAll("-", "−"));
  };
  surface.addEventListener("pointermove", show);
  surface.addEventListener("pointerdown", show);
  surface.addEventListener("pointerleave", ({ pointerType }) => pointerType === "touch" || (box.hidden = true));
  on("table", () => (box.hidden = true));
}
