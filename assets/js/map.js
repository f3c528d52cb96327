// Keeps Bokeh's plot, the colour bar and the axis labels in step with the store.

import { $, html, setText, short } from "./dom.js";
import { FluxTable } from "./flux_table.js";
import { on, store, update } from "./store.js";

// Below this, in e per square step, the density is numerical noise and must not fill the scale.
const FAINTEST = 1e-6;

export function mountMap(doc, plotView, surroundings) {
  const plot = plotView.model;
  const mapper = doc.get_model_by_name("colours");
  follow(surroundings, "surroundings");
  follow(doc.get_model_by_name("density"), "table");
  on("table", () => scaleColours(mapper));
  on("theme", () => paint(doc, plot, mapper));
  on("page", label);
  on("table drawing", note);
  on("view", () => {
    [plot.x_range, plot.y_range].forEach((range, k) => range.setv({ start: store.view[k][0], end: store.view[k][1] }));
  });
  paint(doc, plot, mapper);
  new ResizeObserver(squareFrame).observe($("#map"));
  followFrame(plotView);
  showHover();
}

function follow(source, name) {
  source.properties.data.change.connect(() => {
    const [image, x, y, dw, dh, field] = ["image", "x", "y", "dw", "dh", "field"].map((key) => source.data[key][0]);
    update({ [name]: image ? new FluxTable(image, [[x, x + dw], [y, y + dh]], field) : null });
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
    for (const { style } of [$("#surface"), $("#map-chrome")]) {
      Object.assign(style, { left: `${left}px`, top: `${top}px`, width: `${width}px`, height: `${height}px` });
    }
    update({ frame: [width, height] });
  };
  plotView.repainted.connect(place);
  place();
}

export function mapColours() {
  const stops = getComputedStyle(document.documentElement).getPropertyValue("--map-colours").trim().split(/\s+/);
  const rgb = stops.map((hex) => [1, 3, 5].map((i) => parseInt(hex.slice(i, i + 2), 16)));
  // An odd count gives zero a colour of its own.
  return Array.from({ length: 255 }, (_, i) => {
    const position = (i / 254) * (stops.length - 1);
    const k = Math.min(Math.floor(position), stops.length - 2);
    return `rgb(${rgb[k].map((from, c) => Math.round(from + (rgb[k + 1][c] - from) * (position - k)))})`;
  });
}

function paint(doc, plot, mapper) {
  const style = getComputedStyle(document.documentElement);
  const [muted, rule] = ["--muted", "--rule"].map((name) => style.getPropertyValue(name).trim());
  mapper.palette = mapColours();
  $("#colour-ramp").style.background = `linear-gradient(to right, ${style.getPropertyValue("--map-colours").trim().split(/\s+/)})`;
  plot.outline_line_color = rule;
  for (const axis of [...plot.below, ...plot.left]) {
    axis.setv({ major_label_text_color: muted, major_tick_line_color: muted });
  }
  doc.get_model_by_name("degeneracies").glyph.line_color = { value: muted };
  doc.get_model_by_name("states").glyph.text_color = { value: muted };
}

function scaleColours(mapper) {
  const { table, page } = store;
  if (!table) return;
  let peak = table.peak;
  let clipped = false;
  if (page.walls.length > 1) {
    // The density diverges where two junctions close; that corner must not bleach the rest.
    const sizes = table.density.filter((value, i) => i % 7 === 0 && !Number.isNaN(value)).map(Math.abs).sort();
    const most = sizes[Math.floor(0.97 * sizes.length)];
    clipped = peak > 3 * most;
    if (clipped) peak = most;
  }
  const limit = Number(Math.max(peak, FAINTEST / page.axes[0].step / page.axes[1].step).toPrecision(3));
  mapper.setv({ low: -limit, high: limit });
  const text = limit < 1e-3 ? limit.toExponential() : String(limit);
  const ticks = clipped ? [`≤ −${text}`, "0", `≥ ${text}`] : [`−${text}`, "0", text];
  $("#colour-ticks").replaceChildren(...ticks.map((tick) => html("span", {}, tick)));
}

function label() {
  const { axes, densityUnit } = store.page;
  setText($("#x-label span"), axes[0].label);
  setText($("#y-label span"), axes[1].label);
  setText($("#colour-title"), `Charge per area\nB in ${densityUnit}`);
}

function note() {
  let text = "";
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
    const [x, y] = centre.map((value, k) => `${page.axes[k].symbol} = ${value.toFixed(decimals(table.cell[k]))}`);
    const value = table.at(point);
    // A pixel's mean is good to about a thousandth of the peak.
    const scale = Math.max(table.peak, FAINTEST / page.axes[0].step / page.axes[1].step);
    const rounded = Number(value.toFixed(decimals(scale / 100)));
    setText(box, `${x}   ${y}\nB ${Number.isNaN(value) ? "is undefined" : `≈ ${short(rounded, 3)} ${page.densityUnit}`}`.replaceAll("-", "−"));
  };
  surface.addEventListener("pointermove", show);
  surface.addEventListener("pointerdown", show);
  surface.addEventListener("pointerleave", ({ pointerType }) => pointerType === "touch" || (box.hidden = true));
  on("table", () => (box.hidden = true));
}
