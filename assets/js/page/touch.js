// A finger that comes down on a slider may only want to scroll. Browsers move the slider at once,
// so we hold it back until the finger has moved sideways, or has been lifted as a tap.

import { root } from "../base/dom.js";

// In pixels. A finger's direction is known once it has moved this far.
const DECIDED = 8;
// A tap that ends this soon after the page has moved has only stopped it from gliding on.
const GLIDING_MS = 300;

/** @type {{ slider: HTMLInputElement, value: string, wanted: string, start: Touch, scrolls: boolean } | null} */
let held = null;
let scrolled = -Infinity;

export function mountTouch() {
  const early = { capture: true, passive: true };
  addEventListener("scroll", ({ timeStamp }) => (scrolled = timeStamp), early);
  root().addEventListener("touchstart", press, early);
  root().addEventListener("touchmove", move, early);
  root().addEventListener("input", holdBack, early);
  for (const type of ["touchend", "touchcancel"]) root().addEventListener(type, lift, early);
}

/** @param {TouchEvent} event */
function press({ target, changedTouches: [start] }) {
  if (target instanceof HTMLInputElement && target.type === "range") {
    held = { slider: target, value: target.value, wanted: target.value, start, scrolls: false };
  }
}

/** @param {TouchEvent} event */
function move({ changedTouches: [now] }) {
  if (!held || held.scrolls) return;
  const [across, down] = [now.clientX - held.start.clientX, now.clientY - held.start.clientY].map(Math.abs);
  if (Math.max(across, down) < DECIDED) return;
  if (across > down) held = null;
  else held.scrolls = true;
}

/** @param {Event} event */
function holdBack(event) {
  if (!held || event.target !== held.slider) return;
  event.stopPropagation();
  [held.wanted, held.slider.value] = [held.slider.value, held.value];
}

/** @param {Event} event */
function lift({ type, timeStamp }) {
  const touch = held;
  held = null;
  const lifted = type === "touchend" && timeStamp - scrolled > GLIDING_MS;
  if (!touch || touch.scrolls || !lifted || touch.wanted === touch.value) return;
  touch.slider.value = touch.wanted;
  touch.slider.dispatchEvent(new Event("input", { bubbles: true }));
}
