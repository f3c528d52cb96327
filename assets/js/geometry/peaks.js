// The peaks of the map, and where a point lies against an outline.

import { clamp } from "../base/numbers.js";
import { distance, mix } from "./paths.js";

// A peak is a connected patch of one sign, above this share of the map's largest value.
const FOOT = 0.1;

/**
 * The top of each peak. One on the map's edge may go on rising outside, or be the end of a ridge.
 * @type {(table: MapTable) => Peak[]}
 */
export function peaksOf({ density, size, peak: largest, box, cell }) {
  const left = density.map((value) => (Math.abs(value) > FOOT * largest ? value : 0));
  /** @type {Peak[]} */
  const peaks = [];
  for (let start = 0; start < left.length; start++) {
    const sign = Math.sign(left[start]);
    if (!sign) continue;
    const patch = [start];
    let top = start;
    left[start] = 0;
    for (const i of patch) {
      if (sign * density[i] > sign * density[top]) top = i;
      for (const next of neighbours(i, size)) {
        if (Math.sign(left[next]) !== sign) continue;
        left[next] = 0;
        patch.push(next);
      }
    }
    const cells = [top % size, Math.floor(top / size)];
    const point = cells.map((count, k) => box[k][0] + (count + 0.5) * cell[k]);
    peaks.push({ point, positive: sign > 0, onEdge: cells.some((count) => count === 0 || count === size - 1) });
  }
  return peaks;
}

/**
 * All eight, so that a thin slanting ridge stays one patch.
 * @type {(index: number, size: number) => number[]}
 */
function neighbours(index, size) {
  const [columns, rows] = [index % size, Math.floor(index / size)].map((count) =>
    [count - 1, count, count + 1].filter((each) => each >= 0 && each < size),
  );
  return rows.flatMap((row) => columns.map((column) => row * size + column));
}

/**
 * The sense in which the outline runs round the point, if it does. Within `width`, the point is on it.
 * @type {(point: Vector, outline: Vector[], width: number) => Side}
 */
export function sideOf(point, outline, width) {
  const [x, y] = point;
  let winding = 0;
  for (const [i, from] of outline.entries()) {
    const to = outline[(i + 1) % outline.length];
    const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
    const along = ((x - from[0]) * dx + (y - from[1]) * dy) / (dx * dx + dy * dy || 1);
    if (distance(point, mix(from, to, clamp(along, 0, 1))) <= width) return "on";
    const passes = from[1] <= y !== to[1] <= y;
    if (passes && from[0] + ((y - from[1]) * dx) / dy > x) winding += Math.sign(dy);
  }
  if (!winding) return "outside";
  return winding > 0 ? "counter-clockwise" : "clockwise";
}
