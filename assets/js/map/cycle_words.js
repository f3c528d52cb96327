// The cycle, and where it lies against the map's peaks, in sentences for a screen reader.

import { short, snap } from "../base/numbers.js";
import { steps, store } from "../base/store.js";
import { distance } from "../geometry/paths.js";
import { peaksOf, sideOf } from "../geometry/peaks.js";
import { lineOf, outline } from "../geometry/sketch.js";

const DIRECTIONS = [
  ["to the left of", "to the right of"],
  ["below", "above"],
];

/**
 * A value along an axis, no finer than a small step of an arrow key.
 * @type {(value: number, k: number) => string}
 */
function onAxis(value, k) {
  const { scale } = store.page.axes[k];
  const [low, high] = store.view[k];
  return String(snap(value * scale, ((high - low) * scale) / 100));
}

/** @param {Vector} point */
export const placeWords = (point) =>
  point.map((value, k) => `${store.page.axes[k].symbol} = ${onAxis(value, k)}`).join(", ");

/**
 * One sentence for each thing that can change on its own.
 * @param {Sketch} sketch
 */
export function cycleWords(sketch) {
  const { shape, center, half, tilt, clockwise, points } = sketch;
  const corners = outline(sketch, steps());
  const [width, height] = half.map((length, k) => {
    const { step, scale } = store.page.axes[k];
    // A flat cycle keeps a hair's width.
    return length < 1e-6 * half[1 - k] ? 0 : short(2 * length * step * scale, 2);
  });
  const [middle, line] = [`Its centre is at ${placeWords(center)}.`, lineOf(sketch)];
  if (line) {
    const end = center.map((value, k) => value + line[k] * steps()[k]);
    return { shape: "The cycle is a line of sines.", size: `It ends at ${placeWords(end)}.`, centre: middle };
  }
  /** @type {Record<string, string>} */
  const names = {
    ellipse: "an ellipse",
    sines: "an ellipse of two sines",
    polygon: `a polygon of ${points.length} vertices`,
    freehand: "drawn by hand",
  };
  const vertex = store.selected === null ? undefined : corners[store.selected];
  return {
    shape: `The cycle is ${names[shape] ?? `a ${shape}`}.`,
    sense: `It runs ${clockwise ? "clockwise" : "counter-clockwise"}.`,
    size: `It is ${width} wide and ${height} high.`,
    tilt: Math.round(tilt) ? `It is tilted by ${Math.round(tilt)} degrees.` : "It is upright.",
    centre: middle,
    ...(vertex && { vertex: `Vertex ${Number(store.selected) + 1} is at ${placeWords(vertex)}.` }),
  };
}

/**
 * Whether the cycle holds a peak, and the way from `centre` to the nearest. By hand there is no cycle.
 * @type {(table: MapTable, centre: Vector, sketch: Sketch | null) => Record<string, string>}
 */
export function peakWords(table, centre, sketch) {
  /** @param {Vector} point */
  const inCells = (point) => table.inCells(point);
  /** @param {Peak} peak */
  const away = (peak) => distance(inCells(peak.point), inCells(centre));
  const found = (table.peaks ??= peaksOf(table)).sort((a, b) => away(a) - away(b));
  const peaks = found.filter((peak) => !peak.onEdge);
  const [nearest] = [...peaks, ...found];
  if (!nearest) return { side: "The map shows no peak.", way: "" };

  const from = sketch ? "the centre" : "the point";
  // The table places a top to within one cell.
  const legs = nearest.point.flatMap((value, k) => {
    const offset = value - centre[k];
    const length = Math.abs(offset) < table.cell[k] ? "0" : onAxis(Math.abs(offset), k);
    return length === "0" ? [] : [`${length} ${DIRECTIONS[k][Number(offset > 0)]}`];
  });
  const where = legs.length ? `about ${legs.join(" and ")} ${from}` : `at ${from}`;
  if (nearest.onEdge) return { side: "", way: `The ${colour(nearest)} is strongest at the map’s edge, ${where}.` };
  const name = peaks.length > 1 ? `The nearest peak is ${colour(nearest)}, and` : `The ${colour(nearest)} peak`;
  const way = `${name} lies ${where}.`;
  if (!sketch) return { side: "", way };
  const path = outline(sketch, steps()).map(inCells);
  const sides = peaks.map((peak) => sideOf(inCells(peak.point), path, 1));
  return { side: sideWords(peaks, sides), way };
}

/** @param {Peak} peak */
const colour = (peak) => (peak.positive ? "red" : "blue");

/** @type {(peaks: Peak[], sides: Side[]) => string} */
function sideWords(peaks, sides) {
  /** @param {Side} side */
  const named = (side) => {
    const colours = peaks.filter((_, i) => sides[i] === side).map(colour);
    if (peaks.length === 1) return colours.map((name) => `the ${name} peak`).join();
    const counts = ["red", "blue"].map((name) => [colours.filter((each) => each === name).length, name]);
    return counts
      .filter(([count]) => count)
      .map(([count, name]) => `${count} ${name} ${count === 1 ? "peak" : "peaks"}`)
      .join(" and ");
  };
  const clauses = [
    named("counter-clockwise") && `encloses ${named("counter-clockwise")}, counter-clockwise`,
    named("clockwise") && `encloses ${named("clockwise")}, clockwise`,
    named("on") && `runs through ${named("on")}`,
  ].filter(Boolean);
  const none = peaks.length === 1 ? `misses ${named("outside")}` : "encloses no peak";
  return `The cycle ${clauses.join(", and ") || none}.`;
}
