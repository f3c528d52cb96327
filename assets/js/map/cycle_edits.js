// What each handle does to the cycle, and how an edit reaches the server.

import { hold, newGesture, send, unanswered } from "../server/channel.js";
import { clamp, snap } from "../base/numbers.js";
import { liveCharge } from "../geometry/live_charge.js";
import { pixelSize, toPlane } from "../geometry/pixels.js";
import {
  FLAT,
  furthest,
  inFrame,
  lineOf,
  placer,
  rotate,
  slide,
  splitEdge,
  throughPoints,
  upright,
  withEnd,
} from "../geometry/sketch.js";
import { currentSketch, steps, store, update } from "../base/store.js";

const PAUSE_MS = 350;
const STROKE_SPACING = 5; // pixels between the points of a freehand loop
const MAX_STROKE = 1000;
export const [THIN, WOBBLE] = [2.5, 5]; // pixels

const walls = () => store.page.walls;
/** @param {Vector} point */
const snapped = (point) => point.map((value, k) => snap(value, pixelSize()[k]));
/** @type {(from: number, to: number, share: number) => number} */
const blend = (from, to, share) => (share === 1 ? to : from + share * (to - from));

/** @type {(sketch: Sketch, gesture?: number | null) => Promise<void>} */
export async function commit(sketch, gesture = null) {
  const draft = { ...sketch, revision: undefined };
  update({ draft });
  const { error } = await send({ action: "sketch", sketch: draft, gesture }, "sketch");
  // The pointer is resting: from now on the server's results are this draft's.
  if (store.draft === draft && !error) update({ draft: { ...draft, revision: store.page.revision } });
}

/** @type {(sketch: Sketch, shift: Vector) => Sketch} */
export function moved(sketch, shift) {
  const goal = sketch.center.map((value, k) => (shift[k] ? snap(value + shift[k], pixelSize()[k]) : value));
  return slide((center) => ({ ...sketch, center }), sketch.center, goal, steps(), walls());
}

/** @type {(sketch: Sketch, index: number, shift: Vector) => Sketch} */
export function vertexMoved(sketch, index, shift) {
  const start = placer(sketch, steps())(sketch.points[index]);
  const goal = snapped([start[0] + shift[0], start[1] + shift[1]]);
  /** @param {Vector} point */
  const build = (point) => ({ ...sketch, points: sketch.points.with(index, inFrame(sketch, steps(), point)) });
  return slide(build, start, goal, steps(), walls());
}

/**
 * Move end 0 or 1 of a line of sines. The other end moves the opposite way, so the offsets stay. An
 * amplitude of under `wobble` pixels becomes 0, so that a hand can keep one signal still.
 * @type {(sketch: Sketch, index: number, shift: Vector, wobble: number) => Sketch}
 */
export function endMoved(sketch, index, shift, wobble) {
  const start = lineOf(sketch) ?? [0, 0];
  const goal = start.map((old, k) => {
    const [pixel, step] = [pixelSize()[k] / steps()[k], ((index ? -1 : 1) * shift[k]) / steps()[k]];
    if (Math.abs(old + step) < wobble * pixel) return 0;
    return step ? snap(old + step, pixel) : old;
  });
  return slide((end) => withEnd(sketch, end), start, goal, steps(), walls());
}

/** @type {(sketch: Sketch, half: Vector) => Sketch} */
export function resized(sketch, half) {
  const staysFlat = half.map((goal, k) => goal < FLAT * sketch.half[1 - k]);
  /** @param {number} share */
  const build = (share) => {
    const sides = half.map((goal, k) => blend(sketch.half[k], goal, share));
    return { ...sketch, half: sides.map((side, k) => (staysFlat[k] ? (FLAT / 2) * sides[1 - k] : side)) };
  };
  return furthest(build, steps(), walls());
}

/**
 * Move the frame's sides `outwards`, in axis steps. A side with no length opens either way, but only
 * by more than `wobble` pixels.
 * @type {(sketch: Sketch, outwards: Vector, wobble: number) => Vector}
 */
function stretched(sketch, outwards, wobble) {
  const pixel = Math.max(...pixelSize().map((size, k) => size / steps()[k]));
  return sketch.half.map((old, k) => {
    const flat = old <= THIN * pixel;
    if (Math.abs(outwards[k]) <= (flat ? wobble * pixel : 0)) return old;
    return flat ? snap(old + Math.abs(outwards[k]), pixel) : Math.max(2 * pixel, snap(old + outwards[k], pixel));
  });
}

/**
 * Move the frame's upper right corner by a key, along the frame's own sides if it is tilted.
 * @type {(sketch: Sketch, shift: Vector) => Sketch}
 */
export function cornerMoved(sketch, shift) {
  const along = rotate([shift[0] / steps()[0], shift[1] / steps()[1]], -90 * Math.round(sketch.tilt / 90));
  // A quarter turn leaves a rounding error on the other side.
  const outwards = along.map((length, k) => (Math.abs(length) > Math.abs(along[1 - k]) ? length : 0));
  return resized(sketch, stretched(sketch, outwards, 0));
}

/** @type {(sketch: Sketch, degrees: number) => Sketch} */
export function turned(sketch, degrees) {
  /** @param {number} angle */
  const wrap = (angle) => ((((angle + 180) % 360) + 360) % 360) - 180;
  const goal = wrap(degrees - sketch.tilt) + sketch.tilt;
  return furthest((share) => ({ ...sketch, tilt: wrap(blend(sketch.tilt, goal, share)) }), steps(), walls());
}

/**
 * Each takes the cycle and the point grabbed, and gives the cycle for a pointer position.
 * @type {Record<string, (sketch: Sketch, from: Vector, index: number) => (to: Vector, shift: boolean) => Sketch | null>}
 */
const EDITS = {
  body: (sketch, from) => (to) => moved(sketch, [to[0] - from[0], to[1] - from[1]]),

  vertex: (sketch, from, index) => (to) => vertexMoved(sketch, index, [to[0] - from[0], to[1] - from[1]]),

  end: (sketch, from, index) => (to) => endMoved(sketch, index, [to[0] - from[0], to[1] - from[1]], WOBBLE),

  corner(sketch, from) {
    const grabbed = upright(sketch, steps(), from);
    return (to, shift) => {
      const now = upright(sketch, steps(), to);
      const outwards = now.map((value, k) => (value - grabbed[k]) * Math.sign(grabbed[k]));
      const half = stretched(sketch, outwards, WOBBLE);
      const factor = Math.hypot(...half) / Math.hypot(...sketch.half);
      return resized(sketch, shift ? sketch.half.map((old) => old * factor) : half);
    };
  },

  knob(sketch, from) {
    /** @param {Vector} point */
    const angle = (point) => {
      const [x, y] = upright(sketch, steps(), point);
      return (Math.atan2(y, x) * 180) / Math.PI;
    };
    return (to, shift) => {
      const step = shift ? 15 : 1;
      return turned(sketch, Math.round((sketch.tilt + angle(to) - angle(from)) / step) * step);
    };
  },

  stroke(sketch, from) {
    /** @param {Vector} point */
    const allowed = ([x, y]) => walls().every(([a, b, c]) => a * x + b * y + c > 0);
    const points = [snapped(from)].filter(allowed);
    return (to) => {
      const last = points.at(-1);
      const far = !last || Math.hypot(...to.map((v, k) => (v - last[k]) / pixelSize()[k])) >= STROKE_SPACING;
      if (far && points.length < MAX_STROKE && allowed(snapped(to))) points.push(snapped(to));
      return points.length >= 3 ? throughPoints(points, steps()) : null;
    };
  },
};

/**
 * Pressing on the cycle ends the typing in a field, whose value is then still on its way. The drag
 * must start from the cycle with that value, so its moves wait for the session's answer.
 * @type {(begin: () => Drag | null) => Drag | null}
 */
export function afterTyping(begin) {
  if (!unanswered().some(({ action }) => action === "control")) return begin();
  const begun = send({ action: "hello" }).then(begin);
  return {
    move: (pixels, shift) => begun.then((drag) => drag?.move(pixels, shift)),
    finish: () => begun.then((drag) => drag?.finish()),
    cancel: () => begun.then((drag) => drag?.cancel()),
  };
}

/**
 * A drag of one part of the cycle. The server hears of it on release, or on a pause.
 * @type {(kind: string, index: number, pixel: Vector) => Drag}
 */
export function edit(kind, index, pixel) {
  const [original, gesture] = [currentSketch(), newGesture()];
  /** @type {Sketch | null} */
  let latest = null;
  let timer = 0;
  let start = original;
  if (kind === "midpoint") {
    start = splitEdge(original, index);
    latest = start;
    [kind, index] = ["vertex", index + 1];
  }
  const follow = EDITS[kind](start, toPlane(pixel), index);
  hold("sketch", true);
  update({ selected: kind === "vertex" ? index : null, ...(latest && { draft: latest }) });
  /** @param {Sketch | null} sketch */
  const end = (sketch) => {
    clearTimeout(timer);
    hold("sketch", false);
    if (latest && sketch) commit(sketch, gesture);
  };
  return {
    move([now], shift) {
      if (!latest && Math.hypot(now[0] - pixel[0], now[1] - pixel[1]) < 2) return;
      // A cycle dragged wholly off the map could not be grabbed again.
      const sketch = follow(toPlane(now.map((value, k) => clamp(value, 0, store.frame[k]))), shift);
      if (!sketch) return;
      latest = sketch;
      update({ draft: { ...sketch, revision: undefined } });
      clearTimeout(timer);
      if (liveCharge() === null) commit(sketch, gesture);
      else timer = setTimeout(() => commit(sketch, gesture), PAUSE_MS);
    },
    finish() {
      end(latest);
      if (latest && store.drawing) update({ drawing: false });
    },
    cancel: () => end(original),
  };
}
