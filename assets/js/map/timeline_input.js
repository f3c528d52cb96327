// Turns pointer and key events on the timeline into edits of the pulses.

import { afterTyping } from "./cycle_edits.js";
import { currentLanes } from "./timeline.js";
import { $, around } from "../base/dom.js";
import { clamp, snap } from "../base/numbers.js";
import { store, update } from "../base/store.js";
import { ARROWS } from "../geometry/pixels.js";
import { phasesOf, pointsOf, withPoint, withVertexAt, withoutVertexAt } from "../geometry/pulses.js";
import { newGesture, send } from "../server/channel.js";

const PAUSE_MS = 350;
// In pixels: a drag that stays this close to straight up or across changes only the value or the time.
const STRAIGHT = 8;

/** @type {Drag | null} */
let drag = null;

const currentPulses = () => /** @type {Signals} */ (store.pulses ?? store.page.timeline);

export function mountTimelineInput() {
  const surface = $("#timeline");
  surface.addEventListener("pointerdown", press);
  surface.addEventListener("pointermove", ({ clientX, clientY }) => drag?.move([[clientX, clientY]], false));
  surface.addEventListener("pointerup", () => end("finish"));
  surface.addEventListener("pointercancel", () => end("cancel"));
  surface.addEventListener("keydown", onKey);
  surface.addEventListener("dblclick", (event) => {
    if (currentPulses().sines) return;
    const [point, lanes] = [pointOf(event), currentLanes()];
    const pixel = event.clientX - surface.getBoundingClientRect().left;
    if (point) remove(point.index);
    else if (lanes) add(clamp((pixel - lanes.x(0)) * lanes.perPixel[0], 1e-3, 1));
  });
}

/** @param {Event} event */
function pointOf(event) {
  const handle = around(event, ".handle");
  return handle && { handle, gate: Number(handle.dataset.gate), index: Number(handle.dataset.index) };
}

/** @type {(pulses: Signals, gesture?: number | null) => Promise<void>} */
async function commit(pulses, gesture = null) {
  update({ pulses });
  const { vertices, durations, sines } = pulses;
  await send({ action: "pulses", vertices, durations, sines, gesture }, "pulses");
  if (store.pulses === pulses && !drag) update({ pulses: null });
}

/** @type {(pulses: Signals, point: { gate: number, index: number }, pixels: Vector) => Signals} */
function moved(pulses, { gate, index }, [dx, dy]) {
  const [perTime, perValue] = currentLanes()?.perPixel ?? [0, 0];
  const old = pointsOf(pulses, gate)[index];
  const phase = dx ? snap(old.phase + dx * perTime, perTime) : null;
  return withPoint(pulses, index, gate, dy ? snap(old.value + dy * perValue, perValue) : old.value, phase);
}

/** @param {PointerEvent} start */
function press(start) {
  const point = pointOf(start);
  if (!point || start.button !== 0 || drag) return;
  point.handle.setPointerCapture(start.pointerId);
  point.handle.focus({ preventScroll: true });
  drag = afterTyping(() => (store.page.timeline?.vertices[point.index] ? dragOf(point, start) : null));
}

/** @param {"finish" | "cancel"} how */
function end(how) {
  const ended = drag;
  drag = null;
  ended?.[how]();
}

/** @type {(point: { gate: number, index: number }, start: PointerEvent) => Drag} */
function dragOf(point, start) {
  const [original, gesture] = [currentPulses(), newGesture()];
  let [latest, timer] = [original, 0];
  /** @param {Signals} pulses */
  const leave = (pulses) => {
    clearTimeout(timer);
    if (latest !== original) commit(pulses, gesture);
  };
  return {
    move([[x, y]]) {
      const pixels = [x - start.clientX, start.clientY - y];
      const longest = Math.max(...pixels.map(Math.abs));
      if (latest === original && longest < 2) return;
      const straightened = pixels.map((each) => (Math.abs(each) < Math.min(STRAIGHT, longest) ? 0 : each));
      latest = moved(original, point, straightened);
      update({ pulses: latest });
      clearTimeout(timer);
      timer = setTimeout(() => commit(latest, gesture), PAUSE_MS);
    },
    finish: () => leave(latest),
    cancel: () => leave(original),
  };
}

/** @param {number} phase */
function add(phase) {
  const { maxHandles } = store.page;
  if (currentPulses().vertices.length < maxHandles) commit(withVertexAt(currentPulses(), phase));
  else update({ message: `Pulses with handles have at most ${maxHandles} points.` });
}

/** @param {number} index */
function remove(index) {
  if (index > 0 && currentPulses().vertices.length > 2) commit(withoutVertexAt(currentPulses(), index));
  else update({ message: "The first point, where the pump rests, and one more must stay." });
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const [{ key, shiftKey }, point] = [event, pointOf(event)];
  if (key === "Escape") return end("cancel");
  if (!point || drag || event.ctrlKey || event.metaKey || event.altKey) return;
  const phases = phasesOf(currentPulses());
  const pixels = ARROWS[key]?.map((sign) => sign * (shiftKey ? 10 : 2));
  if (pixels) commit(moved(currentPulses(), point, pixels));
  else if (currentPulses().sines) return;
  else if (key === "Delete" || key === "Backspace") remove(point.index);
  else if (key === "Insert" || key === "Enter") add((phases[point.index] + phases[point.index + 1]) / 2);
  else return;
  event.preventDefault();
  event.stopPropagation();
}
