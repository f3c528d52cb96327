// The cycle, and where it lies against the map's peaks, in sentences for a screen reader.

import { short, snap } from "../base/numbers.js";
import { steps, store } from "../base/store.js";
import { distance } from "../geometry/paths.js";
import { peaksOf, sideOf } from "../geometry/peaks.js";
import { outline } from "../geometry/sketch.js";

const DIRECTIONS = [
  ["to the left", "to the right"],
  ["down", "up"],
];

/**
 * A value along an axis, no finer than a small step of an arrow key.
 * @type {(value: number, k: number) => string}
 */
function onAxis(value, k) {
  const { scale } = store.page.axes[k];
  const [low, high] = store.view[k];
  return String(snap(value * scale, ((high - low) * scale) / 100)).replace("-", "−");
}

/** @param {Vector} point */
export const placeWords = (point) =>
  point.map((value, k) => `${store.page.axes[k].symbol} = ${onAxis(value, k)}`).join(", ");

/**
 * One sentence for each thing that can change on its own.
 * @param {Sketch} sketch
 */
export function cycleWords(sketch) {
  const { shape, center, tilt, clockwise, points } = sketch;
  const corners = outline(sketch, steps());
  const spans = [0, 1].map((k) => {
    const values = corners.map((point) => point[k]);
    return Math.max(...values) - Math.min(...values);
  });
  // A side that is a hair wide is flat.
  const [width, height] = spans.map((span, k) =>
    span < 1e-6 * (store.view[k][1] - store.view[k][0]) ? 0 : short(span * store.page.axes[k].scale, 2),
  );
  const name = { ellipse: "an ellipse", polygon: `a polygon of ${points.length} vertices`, freehand: "drawn by hand" };
  const vertex = store.selected === null ? undefined : corners[store.selected];
  return {
    shape: `The cycle is ${name[/** @type {keyof name} */ (shape)] ?? `a ${shape}`}.`,
    sense: `It runs ${clockwise ? "clockwise" : "counter-clockwise"}.`,
    size: `It is ${width} wide and ${height} high.`,
    tilt: Math.round(tilt)
      ? `It is tilted by ${String(Math.round(tilt)).replace("-", "−")} degrees.`
      : "It is upright.",
    centre: `Its centre is at ${placeWords(center)}.`,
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
  const found = peaksOf(table).sort((a, b) => away(a) - away(b));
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
  const where = legs.length ? `about ${legs.join(" and ")} from ${from}` : `at ${from}`;
  if (nearest.onEdge) return { side: "", way: `The ${colour(nearest)} is strongest at the map’s edge, ${where}.` };
  const name = `The ${peaks.length > 1 ? "nearest peak is " + colour(nearest) + ", and" : colour(nearest) + " peak"}`;
  const way = `${name} lies ${where}.`;
  if (!sketch) return { side: "", way };
  const path = outline(sketch, steps()).map(inCells);
  const sides = peaks.map((peak) => sideOf(inCells(peak.point), path, 1));
  return { side: sideWords(peaks, sides), way };
}

/** @param {Peak} peak */
const colour = (peak) => (peak.positive ? "red" : "blue");

/** @type {(peaks: Peak[], sides: ReturnType<typeof sideOf>[]) => string} */
function sideWords(peaks, sides) {
  if (peaks.length === 1) {
    const verb = { inside: "encloses", on: "runs through", outside: "misses" }[sides[0]];
    return `The cycle ${verb} the ${colour(peaks[0])} peak.`;
  }
  const clauses = Object.entries({ inside: "encloses", on: "runs through" }).flatMap(([side, verb]) => {
    const counts = ["red", "blue"].flatMap((name) => {
      const count = peaks.filter((peak, i) => sides[i] === side && colour(peak) === name).length;
      return count ? [`${count} ${name} ${count > 1 ? "peaks" : "peak"}`] : [];
    });
    return counts.length ? [`${verb} ${counts.join(" and ")}`] : [];
  });
  return `The cycle ${clauses.join(", and ") || "encloses no peak"}.`;
}
