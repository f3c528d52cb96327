// Plays the cycle in the browser, from frames that the server sent once.

import { $, svg } from "../base/dom.js";
import { toPixels } from "../geometry/pixels.js";
import { on, store, update } from "../base/store.js";
import { showTab } from "./tabs.js";

const PERIOD_MS = 8000;
// The end is held for a moment, so that the count can be read against Q.
const REST = 0.1;
const STILL_STEPS = 12;

export const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

/** A row of frames at a fraction of the period. */
export function at(row, phase) {
  const position = phase * (row.length - 1);
  const i = Math.min(Math.floor(position), row.length - 2);
  return row[i] + (row[i + 1] - row[i]) * (position - i);
}

const watching = () => ["cycle", "trace"].includes(store.page?.tab);
export const motionIsFresh = () => watching() && store.motion?.revision === store.page.revision && !store.draft;

export function mountPlayer() {
  let [frame, clock, last, unfolded] = [null, 0, null, false];
  const tick = (time) => {
    clock = (clock + Math.min(time - (last ?? time), 250) / PERIOD_MS) % (1 + REST);
    last = time;
    const smooth = Math.min(clock, 1);
    const phase = reducedMotion.matches ? Math.floor(smooth * STILL_STEPS) / STILL_STEPS : smooth;
    if (phase !== store.phase) update({ phase });
    frame = requestAnimationFrame(tick);
  };
  const play = (playing) => {
    cancelAnimationFrame(frame);
    [clock, last] = [(store.phase ?? 0) % 1, null];
    frame = playing ? requestAnimationFrame(tick) : null;
    $("#play").setAttribute("aria-label", playing ? "Pause" : "Play");
    $("#play").classList.toggle("playing", playing);
  };
  const start = () => {
    if (!unfolded && store.page.tab === "cycle") showTab("trace");
    unfolded = true;
  };
  $("#play").addEventListener("click", () => {
    start();
    play(frame === null);
  });
  $("#phase").addEventListener("input", ({ target }) => {
    start();
    play(false);
    update({ phase: target.valueAsNumber / 100 });
  });
  on("page", () => frame !== null && !watching() && play(false));
  on("phase", () => {
    $("#phase").value = 100 * store.phase;
    if (store.phase === null) play(false);
  });

  const marker = svg("circle", { id: "marker", r: 8 });
  $("#overlay").append(marker);
  on("phase motion page draft view frame", () => {
    const visible = store.phase !== null && motionIsFresh();
    marker.style.display = visible ? "" : "none";
    if (visible)
      marker.setAttribute("transform", `translate(${toPixels(store.motion.point.map((row) => at(row, store.phase)))})`);
  });
}
