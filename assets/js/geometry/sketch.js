// The geometry of a cycle in its frame; physics/model/editing/sketch.py is the server's half.

const ELLIPSE_POINTS = 360;
// A dragged cycle stays this far from α = 0, where two closed junctions would leave Q undefined.
const LEAST_ALPHA = 1e-5;
// A frame thinner than this share of its length has no width at all. The server takes the same.
export const FLAT = 2e-9;

/** @type {(point: Vector, degrees: number) => Vector} */
export function rotate([x, y], degrees) {
  const [cos, sin] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
  return [cos * x - sin * y, sin * x + cos * y];
}

/**
 * The map from the frame's coordinates, −1 to 1, to the plane's.
 * @type {(sketch: Sketch, steps: Vector) => (point: Vector) => Vector}
 */
export function placer({ center, half, tilt }, steps) {
  const [a, b] = [rotate([half[0], 0], tilt), rotate([0, half[1]], tilt)];
  return ([u, v]) => [0, 1].map((k) => center[k] + steps[k] * (a[k] * u + b[k] * v));
}

/**
 * A point of the plane relative to the frame's centre and tilt, in axis steps.
 * @type {(sketch: Sketch, steps: Vector, point: Vector) => Vector}
 */
export const upright = ({ center, tilt }, steps, [x, y]) =>
  rotate([(x - center[0]) / steps[0], (y - center[1]) / steps[1]], -tilt);

/** @type {(sketch: Sketch, steps: Vector, point: Vector) => Vector} */
export const inFrame = (sketch, steps, point) =>
  upright(sketch, steps, point).map((value, k) => value / sketch.half[k]);

/** @type {(sketch: Sketch, steps: Vector) => Vector[]} */
export function outline(sketch, steps) {
  if (sketch.points.length) return sketch.points.map(placer(sketch, steps));
  const turn = (2 * Math.PI) / ELLIPSE_POINTS;
  // This radius gives the polygon the ellipse's area.
  const radius = Math.sqrt(turn / Math.sin(turn));
  const [place, sense] = [placer(sketch, steps), sketch.clockwise ? -1 : 1];
  return Array.from({ length: ELLIPSE_POINTS }, (_, i) =>
    place([radius * Math.cos(i * turn), sense * radius * Math.sin(i * turn)]),
  );
}

/**
 * For sines that trace a line or a point, the way from its middle to its right end, or to the upper
 * end if it is vertical, in axis steps. Null for any other cycle.
 * @type {(sketch: Sketch) => Vector | null}
 */
export function lineOf({ shape, half: [a, b], tilt }) {
  if (shape !== "sines" || Math.min(a, b) >= FLAT * Math.max(a, b, 1)) return null;
  const [x, y] = rotate(a >= b ? [a, 0] : [0, b], tilt);
  return x + FLAT * y > 0 ? [x, y] : [-x, -y];
}

/**
 * The line of sines whose end lies at this offset from its middle, in axis steps.
 * @type {(sketch: Sketch, end: Vector) => Sketch}
 */
export function withEnd(sketch, [x, y]) {
  const length = Math.max(Math.hypot(x, y), FLAT / 2);
  return { ...sketch, half: [length, (FLAT / 2) * length], tilt: (Math.atan2(y, x) * 180) / Math.PI };
}

/**
 * What the sliders show.
 * @param {Sketch} sketch
 */
export const measures = ({ center, half, tilt }) => ({
  center0: center[0],
  center1: center[1],
  size: 2 * Math.sqrt(half[0] * half[1]),
  aspect: half[0] / half[1],
  tilt,
});

/**
 * How far each coupling stays above its least allowed value.
 * @type {(sketch: Sketch, steps: Vector, walls: number[][]) => number[]}
 */
function clearances(sketch, steps, walls) {
  const points = outline(sketch, steps);
  return walls.map(
    ([a, b, c]) => points.reduce((least, [x, y]) => Math.min(least, a * x + b * y + c), Infinity) - LEAST_ALPHA,
  );
}

/**
 * The largest share, up to 1, for which `build(share)` keeps every α positive.
 * @type {(build: (share: number) => Sketch, steps: Vector, walls: number[][]) => number}
 */
function allowedShare(build, steps, walls) {
  if (!walls.length) return 1;
  const floors = clearances(build(0), steps, walls).map((value) => Math.min(value, 0) - 1e-19);
  /** @param {number} share */
  const allowed = (share) => clearances(build(share), steps, walls).every((value, i) => value >= floors[i]);
  if (allowed(1)) return 1;
  let [low, high] = [0, 1];
  for (let i = 0; i < 14; i++) {
    const middle = (low + high) / 2;
    if (allowed(middle)) low = middle;
    else high = middle;
  }
  return low;
}

/**
 * `build(1)`, or as near to it as the walls allow.
 * @type {(build: (share: number) => Sketch, steps: Vector, walls: number[][]) => Sketch}
 */
export const furthest = (build, steps, walls) => build(allowedShare(build, steps, walls));

/**
 * Like `furthest` for a move from `start` to `goal`, but sliding along a wall.
 * @type {(build: (at: Vector) => Sketch, start: Vector, goal: Vector, steps: Vector, walls: number[][]) => Sketch}
 */
export function slide(build, start, goal, steps, walls) {
  const at = [...start];
  /** @type {(k: number, share: number) => number} */
  const between = (k, share) => (share === 1 ? goal[k] : at[k] + share * (goal[k] - at[k]));
  const direct = allowedShare((share) => build([between(0, share), between(1, share)]), steps, walls);
  [at[0], at[1]] = [between(0, direct), between(1, direct)];
  for (const k of direct < 1 ? [0, 1] : []) {
    const along = allowedShare((share) => build(at.with(k, between(k, share))), steps, walls);
    at[k] = between(k, along);
  }
  return build(at);
}

/**
 * Add a vertex in the middle of the edge that starts at `index`. The timing stays as it was.
 * @type {(sketch: Sketch, index: number) => Sketch}
 */
export function splitEdge(sketch, index) {
  const { points, durations } = sketch;
  const [a, b] = [points[index], points[(index + 1) % points.length]];
  return {
    ...sketch,
    points: points.toSpliced(index + 1, 0, [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2]),
    durations: durations && durations.toSpliced(index, 1, durations[index] / 2, durations[index] / 2),
  };
}

/** @type {(sketch: Sketch, index: number) => Sketch} */
export function withoutVertex(sketch, index) {
  const { points, durations } = sketch;
  const before = (index + points.length - 1) % points.length;
  return {
    ...sketch,
    points: points.toSpliced(index, 1),
    durations: durations && durations.with(before, durations[before] + durations[index]).toSpliced(index, 1),
  };
}

/**
 * A freehand sketch through points of the plane.
 * @type {(points: Vector[], steps: Vector) => Sketch}
 */
export const throughPoints = (points, steps) => ({
  shape: "freehand",
  center: [0, 0],
  half: [1, 1],
  tilt: 0,
  clockwise: false,
  points: points.map(([x, y]) => [x / steps[0], y / steps[1]]),
  durations: null,
});
