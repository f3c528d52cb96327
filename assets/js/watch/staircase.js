// Staircase: lets its dot be dragged. An unseen slider lies over the plot, for pointer and keys alike.

import { $, spoken } from "../base/dom.js";
import { clamp, short, snap } from "../base/numbers.js";
import { on, steps, store } from "../base/store.js";
import { slide } from "../geometry/sketch.js";
import { hold, newGesture, pending, send } from "../server/channel.js";

// The dot stops at about so many places, which keeps its value a short number.
const PLACES = 150;

export function mountStaircase() {
  const slider = $("#stair-slider");
  /** @type {number | null} */
  let gesture = null;
  slider.addEventListener("input", () => {
    const [low, high] = [Number(slider.min), Number(slider.max)];
    const value = clamp(snap(slider.valueAsNumber, (high - low) / PLACES), low, high);
    const { sketch, axes, walls } = store.page;
    const goal = [value / axes[0].scale, sketch.center[1]];
    // As on the map, the cycle stops where a barrier is shut.
    const moved = slide((center) => ({ ...sketch, center }), sketch.center, goal, steps(), walls);
    send({ action: "sketch", sketch: moved, gesture }, "sketch");
  });
  /** @param {boolean} active */
  const grab = (active) => {
    gesture = active ? newGesture() : null;
    hold("sketch", active);
    follow();
  };
  slider.addEventListener("pointerdown", () => grab(true));
  for (const type of ["pointerup", "pointercancel", "blur"]) slider.addEventListener(type, () => grab(false));
  on("page drawn", follow);
}

function follow() {
  const { page, drawn } = store;
  const chart = page?.tab === "staircase" && drawn?.name === "staircase" ? drawn.chart : null;
  const slider = $("#stair-slider");
  slider.hidden = !chart;
  if (!chart || pending("sketch")) return;
  const [{ label, scale }] = page.axes;
  const value = page.sketch.center[0] * scale;
  [slider.min, slider.max] = chart.xLimits.map(String);
  slider.valueAsNumber = value;
  slider.setAttribute("aria-valuetext", spoken(`${label}: ${short(value, 4)}`));
}
