// Keeps an image chart's frame square, and draws the cycle's arrows and the states' labels above it.

import { labelElements } from "./labels.js";
import { setAttributes, svg } from "../base/dom.js";
import { arrows } from "../geometry/paths.js";

const LEAST_SIDE = 60;
// In radians: the turn that rounding to seven digits can put into a straight side.
const STRAIGHT = 5e-5;
// In pixels. The arrows grow with the ticks' type.
const USUAL_TYPE = 12;
const FONT = "Helvetica, Arial, sans-serif";

export class MapFrame {
  /** Its look is all in attributes, so that a copy can stand in a saved picture. */
  marks = svg("svg", { class: "map-marks", "font-family": FONT, style: "position: absolute; pointer-events: none" });
  /** @type {ChartData | null} */
  chart = null;
  /** The room that the axes and the colour bar take. */
  borders = [0, 0];

  /**
   * @param {BokehPlotView} view
   * @param {HTMLElement} slot
   */
  constructor(view, slot) {
    this.view = view;
    this.slot = slot;
    slot.style.cssText = "position: relative; display: flex; justify-content: center; align-items: start";
    slot.append(this.marks);
    this.observer = new ResizeObserver(() => this.show(this.chart));
    this.observer.observe(slot);
    view.repainted.connect(() => this.fit());
  }

  /** @param {ChartData | null} chart */
  show(chart) {
    this.chart = chart;
    this.borders = [0, 0];
    this.fit();
  }

  /** Returns whether the frame has its final size. */
  fit() {
    const { bbox, frame, model } = this.view;
    if (!this.chart || !this.slot.clientWidth || !frame.bbox.width) return false;
    // The ticks depend on the side, and the borders on the ticks. Borders that only grow must settle.
    const borders = [bbox.width - frame.bbox.width, bbox.height - frame.bbox.height];
    this.borders = borders.map((border, k) => Math.max(border, this.borders[k]));
    const room = Math.min(this.slot.clientWidth - this.borders[0], this.slot.clientHeight - this.borders[1]);
    const side = Math.max(LEAST_SIDE, Math.floor(room));
    model.setv({ frame_width: side, frame_height: side });
    this.draw(this.chart);
    return frame.bbox.width === side && frame.bbox.height === side;
  }

  /** @param {ChartData} chart */
  draw(chart) {
    const { yLimits, series, image } = chart.plots[0];
    const [[left, right], [bottom, top]] = [chart.xLimits, yLimits];
    const { el, frame, model } = this.view;
    const { width, height } = frame.bbox;
    setAttributes(this.marks, { width, height });
    this.marks.style.left = `${el.offsetLeft + frame.bbox.left}px`;
    this.marks.style.top = `${el.offsetTop + frame.bbox.top}px`;
    /** @param {Vector} point */
    const toPixels = ([x, y]) => [((x - left) / (right - left)) * width, ((top - y) / (top - bottom)) * height];
    const font = { family: FONT, size: parseFloat(model.left[0].major_label_text_font_size) };
    const heads = (image?.loops ?? []).map((k) => {
      const points = series[k].x.map((x, i) => toPixels([x ?? NaN, series[k].y[i] ?? NaN]));
      const d = arrows(corners(points), false, font.size / USUAL_TYPE);
      return svg("path", { class: "arrowheads", d, fill: "#111820", stroke: "#fff" });
    });
    const placed = (image?.labels ?? []).map(([point, text]) => ({ at: toPixels(point), text }));
    const labels = labelElements(placed, [width, height], font);
    // Slide programs ignore paint-order, so the halo is a copy beneath.
    const halo = { fill: "none", stroke: "#fff", "stroke-width": 3, "stroke-opacity": 0.9, "stroke-linejoin": "round" };
    this.marks.replaceChildren(
      svg("g", halo, ...labels.map((label) => label.cloneNode(true))),
      svg("g", { class: "states", fill: "#3f4957" }, ...labels),
      ...heads,
    );
  }
}

/**
 * A closed path without the points that lie on a straight stretch, so that each side gets one arrow.
 * @param {Vector[]} closed
 */
function corners(closed) {
  const points = closed.filter((point, i) => i && String(point) !== String(closed[i - 1]));
  return points.filter(([x, y], i) => {
    const [[x0, y0], [x1, y1]] = [points[(i || points.length) - 1], points[(i + 1) % points.length]];
    const turn = Math.atan2(y1 - y, x1 - x) - Math.atan2(y - y0, x - x0);
    return Math.abs(Math.sin(turn / 2)) > STRAIGHT / 2;
  });
}
