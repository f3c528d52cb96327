// Brings into sight what a lesson points to. Nothing scrolls while a pointer is down.

import { $ } from "../base/dom.js";
import { store } from "../base/store.js";

const phone = matchMedia("(max-width: 640px)");
let [pressed, outcomeWaits] = [false, false];

export function mountSight() {
  addEventListener("pointerdown", () => (pressed = true), true);
  for (const type of ["pointerup", "pointercancel"]) addEventListener(type, release, true);
  $("#lesson-go").addEventListener("click", showTask);
  $("#lesson-done").addEventListener("click", () => $("#lesson-outcome").scrollIntoView({ block: "end" }));
  for (const button of [$("#play"), $("#many")]) {
    button.addEventListener("click", () => store.page.lesson && $("#tab").scrollIntoView({ block: "nearest" }));
  }
}

function release() {
  pressed = false;
  if (outcomeWaits) setTimeout(showOutcome);
}

export function showStart() {
  outcomeWaits = false;
  for (const part of [window, $("main"), $("#side"), $("#results")]) part.scrollTo(0, 0);
}

/** A phone has room for the task, the map and the tab only once the words above have gone. */
export function showTask() {
  if (phone.matches) $("#lesson-goal").scrollIntoView({ block: "start" });
}

/** Only the lesson's own column scrolls by itself. On a phone, a button leads there. */
export function showOutcome() {
  outcomeWaits = pressed;
  if (!pressed && getComputedStyle($("#side")).display !== "contents") {
    $("#lesson-outcome").scrollIntoView({ block: "nearest" });
  }
}
