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

/**
 * A row of frames at a fraction of the period.
 * @type {(row: number[], phase: number) => number}
 */
export function at(row, phase) {
  const position = phase * (row.length - 1);
  const i = Math.min(Math.floor(position), row.length - 2);
  return row[i] + (row[i + 1] - row[i]) * (position - i);
}

const watching = () => ["cycle", "trace"].includes(store.page?.tab);
export const motionIsFresh = () => watching() && store.motion?.revision === store.page.revision && !store.draft;

export function mountPlayer() {
  /** @type {number | null} */
  let frame = null;
  /** @type {number | null} */
  let last = null;
  let [clock, unfolded] = [0, false];
  /** @param {number} time */
  const tick = (time) => {
    clock = (clock + Math.min(time - (last ?? time), 250) / PERIOD_MS) % (1 + REST);
    last = time;
    const smooth = Math.min(clock, 1);
    const phase = reducedMotion.matches ? Math.floor(smooth * STILL_STEPS) / STILL_STEPS : smooth;
    if (phase !== store.phase) update({ phase });
    frame = requestAnimationFrame(tick);
  };
  /** @param {boolean} playing */
  const play = (playing) => {
    if (frame !== null) cancelAnimationFrame(frame);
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
  $("#phase").addEventListener("input", () => {
    start();
    play(false);
    update({ phase: $("#phase").valueAsNumber / 100 });
  });
  on("page", () => frame !== null && !watching() && play(false));
  on("phase", () => {
    $("#phase").value = String(100 * (store.phase ?? 0));
    if (store.phase === null) play(false);
  });

  const marker = svg("circle", { id: "marker", r: 8 });
  $("#overlay").append(marker);
  on("phase motion page draft view frame", () => {
    const { phase, motion } = store;
    const point = motion && phase !== null && motionIsFresh() && motion.point.map((row) => at(row, phase));
    marker.style.display = point ? "" : "none";
    if (point) marker.setAttribute("transform", `translate(${toPixels(point)})`);
  });
}
