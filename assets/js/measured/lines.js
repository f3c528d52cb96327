// Handles that lay the honeycomb on a measurement: a pair of triple points, and the two periods.
// A proposal's lines are drawn here too, without the handles.
// `lines` is [lower point, upper point, left island's period, right island's period].

import { $, setAttributes, svg } from "../base/dom.js";
import { on, store, update } from "../base/store.js";
import { ARROWS, pixelSize, pointerPixels, toPixels, toPlane } from "../geometry/pixels.js";
import { newGesture, pending, send } from "../server/channel.js";

const HANDLES = [
  ["1", "Lower triple point; it moves the whole pattern"],
  ["2", "Upper triple point"],
  ["L", "Period of the left island"],
  ["R", "Period of the right island"],
];
const MARGIN_PIXELS = 16;
// Of the view's side: the triple points' handles start this far inside it.
const VIEW_MARGIN = 0.05;
const MOST_CELLS = 25;
// Of a period: the triple points keep this far from each other.
const LEAST_SHARE = 0.004;

/** @type {(a: Vector, b: Vector, factor?: number) => Vector} */
const plus = (a, b, factor = 1) => a.map((value, k) => value + factor * b[k]);
/** @type {(a: Vector, b: Vector) => number} */
const cross = (a, b) => a[0] * b[1] - a[1] * b[0];
/** @type {(lines: Vector[], point: Vector) => Vector} */
function inPeriods([lower, , left, right], point) {
  const offset = plus(point, lower, -1);
  return [cross(offset, right), cross(left, offset)].map((area) => area / cross(left, right));
}

/** @type {Vector[] | null} */
let draft = null;
/** @type {{ index: number, share: number } | null} */
let drag = null;
let keys = { time: -Infinity, gesture: 0 };

/** Whether the lines are those of an unconfirmed fit, and wait for the visitor's yes. */
export const isProposal = () => Boolean(store.page.standIn && store.page.measured?.outcome?.unconfirmed);

const currentLines = () => draft ?? store.page.measured?.lines;

/**
 * A period's handle is the far end of a line from the upper point; or, so far along it, in view.
 * @type {(lines: Vector[], index: number) => number}
 */
function shareInView([lower, upper, ...periods], index) {
  if (index < 2) return 1;
  if (drag?.index === index) return drag.share;
  const [from, to] = [upper, plus(lower, periods[index - 2])].map(toPixels);
  const shares = store.frame.map((side, k) => {
    const edge = to[k] > from[k] ? side - MARGIN_PIXELS : MARGIN_PIXELS;
    return Math.abs((edge - from[k]) / (to[k] - from[k]));
  });
  return Math.max(0.02, Math.min(1, ...shares));
}

/** @type {(lines: Vector[], index: number) => Vector} */
function place(lines, index) {
  if (index < 2) return lines[index];
  return plus(lines[1], plus(plus(lines[0], lines[index]), lines[1], -1), shareInView(lines, index));
}

/**
 * The lines with a handle at this point, unless no two islands have those.
 * @type {(lines: Vector[], index: number, point: Vector) => Vector[]}
 */
function moved(lines, index, point) {
  const shift = plus(point, place(lines, index), -1);
  const next = lines.map((each, i) =>
    i === index || (index === 0 && i === 1) ? plus(each, shift, 1 / shareInView(lines, index)) : each,
  );
  const [first, second] = inPeriods(next, next[1]);
  return Math.min(first, second, 1 - first - second) > LEAST_SHARE ? next : lines;
}

/** @param {Vector[]} lines */
function honeycomb(lines) {
  const [lower, upper, left, right] = lines;
  const corners = store.view[0].flatMap((x) => store.view[1].map((y) => inPeriods(lines, [x, y])));
  const [columns, rows] = [0, 1].map((k) => {
    const all = corners.map((corner) => corner[k]);
    const first = Math.max(-MOST_CELLS, Math.floor(Math.min(...all)) - 1);
    return Array.from({ length: Math.min(MOST_CELLS, Math.max(...all) + 2) - first }, (_, i) => first + i);
  });
  const ends = [lower, plus(lower, left), plus(lower, right)];
  const cell = (/** @type {number} */ i, /** @type {number} */ k) => {
    const at = (/** @type {Vector} */ point) => toPixels(plus(plus(point, left, i), right, k)).map(Math.round);
    return ends.map((end) => `M${at(upper)}L${at(end)}`).join("");
  };
  return columns.flatMap((i) => rows.map((k) => cell(i, k))).join("");
}

export function mountLines() {
  const path = svg("path");
  const handles = HANDLES.map(([letter, name]) =>
    svg(
      "g",
      { class: "line-handle", tabindex: 0, role: "application", "aria-label": `${name}. Arrow keys move it.` },
      svg("circle", { class: "reach", r: 18 }),
      svg("circle", { class: "mark", r: 9 }),
      svg("text", {}, letter),
    ),
  );
  const rings = [0, 1].map(() => svg("circle", { class: "proposed-point", r: 6 }));
  $("#lines").append(path, ...rings, ...handles);
  $("#map-chrome").prepend($("#lines"));

  const draw = () => {
    const shown = store.page && store.frame && !store.marks && (store.movingLines || isProposal());
    const lines = shown && currentLines();
    $("#map").classList.toggle("moving-lines", Boolean(lines) && store.movingLines);
    $("#map").classList.toggle("proposing", Boolean(lines) && !store.movingLines);
    if (!lines) return;
    rings.forEach((ring, i) => setAttributes(ring, { transform: `translate(${toPixels(lines[i])})` }));
    path.setAttribute("d", honeycomb(lines));
    handles.forEach((handle, i) => setAttributes(handle, { transform: `translate(${toPixels(place(lines, i))})` }));
  };
  /** @type {(index: number, point: (lines: Vector[]) => Vector) => void} */
  const move = (index, point) => {
    const lines = currentLines();
    if (lines) draft = moved(lines, index, point(lines));
    draw();
  };
  handles.forEach((handle, index) => listen(handle, index, move, draw));

  on("page", () => {
    const { measured, tab } = store.page;
    if (!drag && !pending("lines")) draft = null;
    if (store.movingLines && !(measured?.lines && tab === "measured")) update({ movingLines: false });
  });
  on("movingLines", bringIntoView);
  on("page view frame movingLines marks", draw);
}

/** Widens the map until it holds both triple points. The periods' handles keep in view by themselves. */
function bringIntoView() {
  const points = store.movingLines && currentLines()?.slice(0, 2);
  if (!points) return;
  const view = store.view.map(([low, high], k) => {
    const [margin, values] = [VIEW_MARGIN * (high - low), points.map((point) => point[k])];
    return [Math.min(low, Math.min(...values) - margin), Math.max(high, Math.max(...values) + margin)];
  });
  if (String(view) !== String(store.view)) send({ action: "view", view }, "view");
}

/** @type {(handle: SVGElement, index: number, move: (index: number, point: (lines: Vector[]) => Vector) => void, draw: () => void) => void} */
function listen(handle, index, move, draw) {
  const commit = (/** @type {number} */ gesture) => draft && send({ action: "lines", lines: draft, gesture }, "lines");
  const cancel = () => {
    [drag, draft] = [null, null];
    draw();
  };
  handle.addEventListener("pointerdown", (event) => {
    const lines = currentLines();
    if (event.button !== 0 || !lines) return;
    handle.setPointerCapture(event.pointerId);
    drag = { index, share: shareInView(lines, index) };
  });
  handle.addEventListener("pointermove", (event) => {
    if (drag?.index === index) move(index, () => toPlane(pointerPixels(event)));
  });
  handle.addEventListener("pointerup", () => {
    if (drag) commit(newGesture());
    drag = null;
    draw();
  });
  handle.addEventListener("pointercancel", cancel);
  handle.addEventListener("keydown", (event) => {
    if (event.key === "Escape" && drag) cancel();
    if (!(event.key in ARROWS) || drag) return;
    event.preventDefault();
    const shift = ARROWS[event.key].map((sign, k) => sign * pixelSize()[k] * (event.shiftKey ? 12 : 2));
    move(index, (lines) => plus(place(lines, index), shift));
    // A run of key presses is one step to undo.
    keys = { time: event.timeStamp, gesture: event.timeStamp - keys.time < 600 ? keys.gesture : newGesture() };
    commit(keys.gesture);
  });
}
