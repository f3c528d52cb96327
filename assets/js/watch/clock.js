// The Play button and the speed, which Watch and Single electrons share.

import { $ } from "../base/dom.js";
import { isNew, on, store, update } from "../base/store.js";

export const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

/** @type {((seconds: number) => void)[]} */
const listeners = [];

/**
 * Call `listener` in each frame while playing, with the seconds that it lasted times the speed.
 * @param {(seconds: number) => void} listener
 */
export const onTick = (listener) => listeners.push(listener);

export const speed = () => Number($("#speed").value);

/** Watch with its plots counts as Watch, and a lesson's Line integral as Formula. */
export const openTab = () => ({ trace: "cycle", integral: "formula" })[store.page?.tab] ?? store.page?.tab;

/**
 * A row of frames at a fraction of the period.
 * @type {(row: number[], phase: number) => number}
 */
export function at(row, phase) {
  const position = phase * (row.length - 1);
  const i = Math.min(Math.floor(position), row.length - 2);
  return row[i] + (row[i + 1] - row[i]) * (position - i);
}

/** @type {(frames: Frames, phase: number) => Setting} */
export const settingAt = ({ islands, gaps, bias, alpha }, phase) => ({
  islands: { ...islands, bias: at(bias, phase) },
  gaps: gaps.map((row) => at(row, phase)),
  alpha: alpha.map((row) => at(row, phase)),
});

/**
 * With reduced motion the cycle advances in still steps.
 * @param {number} phase
 */
export const shownPhase = (phase) => (reducedMotion.matches ? Math.floor(phase * 12) / 12 : phase);

export function mountClock() {
  let [frame, last] = [0, 0];
  /** @param {number} time */
  const tick = (time) => {
    const seconds = last ? Math.min(time - last, 250) / 1000 : 0;
    [last, frame] = [time, requestAnimationFrame(tick)];
    for (const listener of listeners) listener(seconds * speed());
  };
  $("#play").addEventListener("click", () => update({ playing: !store.playing }));
  on("playing", () => {
    cancelAnimationFrame(frame);
    [last, frame] = [0, store.playing ? requestAnimationFrame(tick) : 0];
    $("#play").setAttribute("aria-label", store.playing ? "Pause" : "Play");
    $("#play").classList.toggle("playing", store.playing);
  });
  on("page", () => {
    if (isNew("animation", openTab(), store.page.openings)) update({ playing: false, phase: null, picture: null });
  });
}
