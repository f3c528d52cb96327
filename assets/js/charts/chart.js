// Pours a chart's numbers into the plots that HoloViews built (app/charts/drawing.py).

import { embedPlot, removePlot } from "./bokeh.js";
import { MapFrame } from "./map_frame.js";
import { SUBSCRIPT, svg, textIn } from "../base/dom.js";

/** @typedef {{ label: string, glyph: BokehGlyph | null }} LegendEntry */

/**
 * Slide programs and some browsers ignore baseline-shift, so each piece is moved by dy.
 * @type {(text: string, size: number) => (string | SVGElement)[]}
 */
export function svgText(text, size) {
  const parts = text.split(SUBSCRIPT);
  const drop = 0.25 * size;
  return parts.map((part, i) =>
    i ? svg("tspan", i % 2 ? { dy: drop, "font-size": 0.75 * size } : { dy: -drop }, part) : part,
  );
}

/** @param {ParentNode} picture */
export function typeset(picture) {
  for (const node of picture.querySelectorAll("text")) {
    if (!SUBSCRIPT.test(node.textContent)) continue;
    node.replaceChildren(...svgText(node.textContent, parseFloat(node.getAttribute("font-size") ?? "")));
  }
}

/** @param {(number | null)[]} values */
const numbers = (values) => Float64Array.from(values, (value) => value ?? NaN);
/** @param {BokehVisual} property */
const plain = (property) => (typeof property === "object" && "value" in property ? property.value : property);

export class ChartDrawing {
  /** @type {{ view: BokehPlotView, plot: BokehPlot, legend: HTMLElement, slot: HTMLElement, entries: LegendEntry[] }[]} */
  parts = [];
  /** @type {MapFrame | null} */
  map = null;

  /** @param {HTMLElement} container */
  constructor(container) {
    this.container = container;
  }

  /**
   * @param {HTMLElement} container
   * @param {BokehItem[]} skeletons
   */
  static async embed(container, skeletons) {
    const drawing = new ChartDrawing(container);
    container.style.gridTemplateColumns = "minmax(0, 1fr)";
    shareHeight(container, Array(skeletons.length).fill({ log: false }));
    const slots = skeletons.map(() => {
      const [legend, slot] = ["div", "div"].map((tag) => container.appendChild(document.createElement(tag)));
      legend.style.cssText = `display: flex; flex-wrap: wrap; gap: 0 0.8em; justify-content: ${skeletons.length > 1 ? "start" : "center"}`;
      return { legend, slot };
    });
    for (const [i, { legend, slot }] of slots.entries()) {
      const view = await embedPlot(skeletons[i], slot);
      const { canvas_view: layers } = view;
      view.repainted.connect(() => [layers.primary, layers.overlays].forEach((layer) => typeset(layer.canvas)));
      drawing.parts.push({ view, plot: view.model, legend, slot, entries: [] });
    }
    drawing.magnify(1);
    return drawing;
  }

  remove() {
    this.map?.observer.disconnect();
    for (const { view, legend, slot } of this.parts) {
      removePlot(view);
      legend.remove();
      slot.remove();
    }
  }

  /** @param {Record<string, string>} colours */
  colour({ text, muted, rule }) {
    const ticks = { major_label_text_color: muted, major_tick_line_color: muted };
    for (const { plot } of this.parts) {
      plot.outline_line_color = rule;
      for (const grid of plot.center) grid.setv({ grid_line_color: rule, grid_line_alpha: 0.6 });
      for (const axis of [...plot.below, ...plot.left]) {
        axis.setv({ ...ticks, axis_label_text_color: text, axis_line_color: rule });
      }
      plot.right[0]?.setv(ticks);
    }
  }

  /**
   * Size the lettering; a factor above 1 suits a plot that fills much of a projector's screen.
   * @param {number} factor
   */
  magnify(factor) {
    const strip = this.parts.length > 1;
    for (const { plot, legend } of this.parts) {
      legend.style.fontSize = `${(strip ? 11 : 13) * factor}px`;
      plot.min_border_left = Math.round((strip ? 44 : 60) * factor);
      for (const axis of [...plot.below, ...plot.left]) {
        axis.axis_label_text_font_size = `${(strip ? 12 : 14) * factor}px`;
        axis.major_label_text_font_size = `${(strip ? 11 : 12) * factor}px`;
      }
      plot.right[0]?.setv({ major_label_text_font_size: `${11 * factor}px` });
    }
  }

  /** @param {ChartData} chart */
  fill(chart) {
    shareHeight(this.container, chart.plots);
    this.parts.forEach((part, i) => {
      const [{ plot, legend }, { yLabel, yLimits, series, image }] = [part, chart.plots[i]];
      const [[left, right], [bottom, top]] = [chart.xLimits, yLimits];
      plot.x_range.setv({ start: left, end: right });
      plot.y_range.setv({ start: bottom, end: top });
      spreadTicks(plot.below[0], plot.center[0], chart.xLimits);
      spreadTicks(plot.left[0], plot.center[1], yLimits);
      plot.below[0].axis_label = chart.xLabel;
      // A strip is too low for a label on its side, so its legend carries it.
      const strip = this.parts.length > 1;
      plot.left[0].axis_label = strip ? null : yLabel;
      const renderers = plot.renderers.slice(image ? 1 : 0);
      if (image) {
        const { glyph, data_source: source } = plot.renderers[0];
        const values = new (window.Bokeh.require("core/util/ndarray").Float64NDArray)(
          numbers(image.values).map((v) => v * image.scale),
          image.shape,
        );
        glyph.color_mapper.setv({ low: image.limits[0], high: image.limits[1] });
        if (image.palette) glyph.color_mapper.palette = image.palette;
        const [[x, xEnd], [y, yEnd]] = image.box ?? [chart.xLimits, yLimits];
        source.data = { image: [values], x: [x], y: [y], dw: [xEnd - x], dh: [yEnd - y] };
      }
      series.forEach(({ x, y }, k) => (renderers[k].data_source.data = { x: numbers(x), y: numbers(y) }));
      part.entries = series.map(({ label }, k) => ({ label, glyph: renderers[k].glyph })).filter(({ label }) => label);
      if (strip || image) part.entries.unshift({ label: image ? `Colour: ${image.label}` : yLabel, glyph: null });
      legend.replaceChildren(...part.entries.map(legendEntry));
    });
    if (chart.plots[0].image) this.map ??= new MapFrame(this.parts[0].view, this.parts[0].slot);
    this.map?.show(chart);
  }
}

/**
 * Over less than two decades Bokeh ticks a logarithmic axis in equal steps, which crowd at its top.
 * Such an axis gets 1, 2 and 5 times each power of ten instead, if it holds at least three of them.
 * @type {(axis: BokehAxis, grid: BokehModel, limits: number[]) => void}
 */
function spreadTicks(axis, grid, [low, high]) {
  if (axis.type !== "LogAxis") return;
  const { FixedTicker, LogTicker } = window.Bokeh.require("models/tickers/index");
  const power = Math.floor(Math.log10(low));
  const ticks = [1, 2, 5, 10, 20, 50, 100, 200, 500]
    .map((factor) => Number(`${factor}e${power}`))
    .filter((tick) => low <= tick && tick <= high);
  axis.ticker = high < 100 * low && ticks.length > 2 ? new FixedTicker({ ticks }) : new LogTicker();
  grid.setv({ ticker: axis.ticker });
}

/**
 * A log axis spans many decades and gets twice the height. The last plot also carries the x axis.
 * @type {(container: HTMLElement, plots: { log: boolean }[]) => void}
 */
function shareHeight(container, plots) {
  const shares = plots.map(({ log }, i) => (log ? 2 : 1) + (i === plots.length - 1 ? 0.65 : 0));
  container.style.gridTemplateRows = shares.map((share) => `auto minmax(0, ${share}fr)`).join(" ");
}

/**
 * A series' line or dot, in a box of 18 × 10.
 * @param {BokehGlyph} glyph
 */
export function swatch(glyph) {
  if (glyph.marker) return svg("circle", { cx: 11, cy: 5, r: 4, fill: plain(glyph.fill_color) });
  const dashed = String(plain(glyph.line_dash)).replace("solid", "") ? { "stroke-dasharray": "5 3" } : {};
  return svg("path", { d: "M0 5h18", stroke: plain(glyph.line_color), "stroke-width": 2, ...dashed });
}

/** @param {LegendEntry} entry */
function legendEntry({ label, glyph }) {
  const entry = textIn("span", label);
  entry.style.whiteSpace = "nowrap";
  if (glyph) entry.prepend(svg("svg", { width: 21, height: 10 }, swatch(glyph)));
  else entry.style.fontWeight = "bold";
  return entry;
}
