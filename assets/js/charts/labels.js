// Sets the charge states' labels on a map, so that none covers another or leaves the frame.

import { html, svg } from "../base/dom.js";

const SHRINK = [1, 0.9, 0.8];
const ruler = html("canvas").getContext("2d");

/** @typedef {{ at: Vector, text: string }} Label */
/** @typedef {{ family: string, size: number }} Font */

/** @type {(labels: Label[], frame: Vector, font: Font) => Label[]} */
function fitting(labels, frame, { family, size }) {
  if (!ruler) return [];
  ruler.font = `${size}px ${family}`;
  /** @type {(Label & { half: Vector })[]} */
  const kept = [];
  for (const { at, text } of labels) {
    const half = [(ruler.measureText(text).width + size) / 2, 0.8 * size];
    const moved = at.map((value, k) => Math.min(Math.max(value, half[k]), frame[k] - half[k]));
    // Moved further in than this, it might name its neighbour.
    if (moved.some((value, k) => Math.abs(value - at[k]) > half[k] / 2)) continue;
    const covers = kept.some((other) =>
      [0, 1].every((k) => Math.abs(other.at[k] - moved[k]) < other.half[k] + half[k]),
    );
    if (!covers) kept.push({ at: moved, text, half });
  }
  return kept;
}

/**
 * The type shrinks a little if that keeps more labels. Of two that still collide, the earlier stays.
 * @type {(labels: Label[], frame: Vector, font: Font) => SVGElement[]}
 */
export function labelElements(labels, frame, { family, size }) {
  const best = SHRINK.map((factor) => Math.max(10, factor * size))
    .map((smaller) => ({ size: smaller, kept: fitting(labels, frame, { family, size: smaller }) }))
    .reduce((a, b) => (b.kept.length > a.kept.length ? b : a));
  return best.kept.map(({ at: [x, y], text }) =>
    svg("text", { x, y, dy: 0.3 * best.size, "font-size": best.size, "text-anchor": "middle" }, text),
  );
}
