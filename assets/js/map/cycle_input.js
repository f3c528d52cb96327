// Turns pointer and key events on the map into edits of the cycle, or into panning.

import { newGesture, send } from "../server/channel.js";
import {
  THIN,
  afterTyping,
  commit,
  cornerMoved,
  edit,
  endMoved,
  moved,
  resized,
  turned,
  vertexMoved,
} from "./cycle_edits.js";
import { $, around, root } from "../base/dom.js";
import { distance } from "../geometry/paths.js";
import { ARROWS, pixelSize, pointerPixels, toPixels } from "../geometry/pixels.js";
import { navigate, panBy } from "./navigation.js";
import { lineOf, outline, splitEdge, withoutVertex } from "../geometry/sketch.js";
import { currentSketch, isNew, on, onMap, steps, store, update } from "../base/store.js";

/** @type {Record<string, Vector>} */
const PANS = { a: [-40, 0], d: [40, 0], w: [0, -40], s: [0, 40] };
/** @type {Record<string, number>} */
const TURNS = { ArrowLeft: 1, ArrowUp: 1, ArrowRight: -1, ArrowDown: -1 };
const DOUBLE_CLICK_MS = 400;

/** @type {Map<number, Vector>} */
const pointers = new Map();
/** @type {Drag | null} */
let drag = null;
/** @type {{ index: number, pixel: Vector, time: number } | null} */
let lastTap = null;
let keys = { time: -Infinity, gesture: 0 };

export function mountCycleInput() {
  const surface = $("#surface");
  surface.addEventListener("pointerdown", press);
  surface.addEventListener("pointermove", (event) => {
    if (!pointers.has(event.pointerId)) return;
    pointers.set(event.pointerId, pointerPixels(event));
    drag?.move([...pointers.values()], event.shiftKey);
  });
  surface.addEventListener("pointerup", (event) => release(event, "finish"));
  surface.addEventListener("pointercancel", (event) => release(event, "cancel"));
  surface.addEventListener("keydown", onKey);
  surface.addEventListener("focusin", (event) => {
    const { handle, index } = handleAt(event);
    update({ selected: handle === "vertex" ? index : null });
  });
  surface.addEventListener("blur", () => surface.classList.remove("by-pointer"));
  $("#delete-vertex").addEventListener("click", () => store.selected !== null && deleteVertex(store.selected));
  root().addEventListener("keydown", ({ key }) => {
    if (key !== "Escape" || !store.page) return;
    stop("cancel");
    update({ drawing: false });
  });
  // The pencil was picked up for the map that was open then.
  on("page", () => {
    const { openings, screen, sketch } = store.page;
    if (isNew("pencil", openings, screen, Boolean(sketch)) && store.drawing) update({ drawing: false });
  });
  onMap("page", () => {
    if (store.selected !== null && !(currentSketch().shape === "polygon" && currentSketch().points[store.selected])) {
      update({ selected: null });
    }
  });
}

/**
 * The kind and the index of the handle that an event hit. The cycle itself is the handle "body".
 * @param {Event} event
 */
function handleAt(event) {
  const { handle, index } = around(event, "[data-handle]")?.dataset ?? {};
  return { handle, index: Number(index) };
}

/** @param {"finish" | "cancel"} how */
function stop(how) {
  drag?.[how]();
  drag = null;
  $("#surface").classList.remove("active");
}

/** @param {PointerEvent} event */
function press(event) {
  if (event.button !== 0 || pointers.size > 1) return;
  const surface = $("#surface");
  const pixel = pointerPixels(event);
  const { handle, index } = handleAt(event);
  event.preventDefault();
  surface.setPointerCapture(event.pointerId);
  surface.focus({ preventScroll: true });
  pointers.set(event.pointerId, pixel);
  stop("cancel");
  surface.classList.add("active", "by-pointer");
  const recent = lastTap && event.timeStamp - lastTap.time < DOUBLE_CLICK_MS ? lastTap : null;
  const again = handle === "vertex" && recent?.index === index && distance(recent.pixel, pixel) < 12;
  lastTap = handle === "vertex" && !again ? { index, pixel, time: event.timeStamp } : null;
  if (pointers.size === 2) drag = navigate([...pointers.values()]);
  else if (store.drawing) drag = edit("stroke", 0, pixel);
  else if (again) deleteVertex(index);
  else if (handle) {
    const { shape } = currentSketch();
    drag = afterTyping(() =>
      store.page.sketch && currentSketch().shape === shape ? edit(handle, index, pixel) : null,
    );
  } else {
    update({ selected: null });
    drag = navigate([pixel]);
  }
}

/** @type {(event: PointerEvent, how: "finish" | "cancel") => void} */
function release(event, how) {
  if (pointers.delete(event.pointerId)) stop(how);
}

/** @param {number} index */
function deleteVertex(index) {
  const sketch = currentSketch();
  if (sketch.points.length <= 3) return update({ message: "A polygon needs at least three vertices." });
  $("#surface").focus({ preventScroll: true });
  update({ selected: null });
  commit(withoutVertex(sketch, index));
}

/** @param {Sketch} sketch */
const isOnMap = (sketch) =>
  outline(sketch, steps()).every((point) => toPixels(point).every((at, k) => at > -1 && at < store.frame[k] + 1));

/** @param {KeyboardEvent} event */
function onKey(event) {
  if (event.ctrlKey || event.metaKey || (event.altKey && !"[]".includes(event.key)) || drag) return;
  const { key, shiftKey, timeStamp } = event;
  const [sketch, vertex] = [currentSketch(), store.selected];
  // A run of key presses is one step to undo.
  /** @param {Sketch} changed */
  const apply = (changed) => {
    keys = { time: timeStamp, gesture: timeStamp - keys.time < 600 ? keys.gesture : newGesture() };
    commit(changed, keys.gesture);
    // The map follows a cycle that outgrows it or walks off it, but not a single handle.
    if (event.target === $("#surface") && isOnMap(sketch) && !isOnMap(changed)) send({ action: "fit" });
  };
  if (key in ARROWS) {
    const shift = ARROWS[key].map((sign, k) => (sign * pixelSize()[k] * store.frame[k]) / (shiftKey ? 20 : 100));
    const { handle, index } = handleAt(event);
    if (handle === "corner") apply(cornerMoved(sketch, shift));
    else if (handle === "end") apply(endMoved(sketch, index, shift, THIN));
    else if (handle === "knob") apply(turned(sketch, sketch.tilt + TURNS[key] * (shiftKey ? 15 : 5)));
    else apply(vertex === null ? moved(sketch, shift) : vertexMoved(sketch, vertex, shift));
  } else if (["+", "=", "-", "_"].includes(key)) {
    const half = sketch.half.map((old) => old * ("+=".includes(key) ? 1.1 : 1 / 1.1));
    apply(resized(sketch, half));
  } else if (key === "[" || key === "]") {
    apply(turned(sketch, sketch.tilt + (key === "[" ? 5 : -5)));
  } else if (key.toLowerCase() === "r" && !lineOf(sketch)) {
    send({ action: "control", key: "clockwise", value: !sketch.clockwise });
  } else if (key.toLowerCase() in PANS) {
    panBy(PANS[key.toLowerCase()]);
  } else if (vertex !== null && (key === "Delete" || key === "Backspace")) {
    deleteVertex(vertex);
  } else if (vertex !== null && (key === "Insert" || key === "Enter")) {
    if (sketch.points.length >= store.page.maxHandles) {
      return update({ message: `A polygon with handles has at most ${store.page.maxHandles} vertices.` });
    }
    commit(splitEdge(sketch, vertex));
    $(`.vertex[data-index="${vertex + 1}"]`).focus();
  } else return;
  event.preventDefault();
}
