// Lessons in a frame on a course's page. A browser gives such a frame a storage of its own, so the
// student hands in from the frame, or takes their progress along in the link to the whole page.

import { $ } from "../base/dom.js";
import { on, store } from "../base/store.js";
import { adoptProgress, allProgress } from "./progress.js";

const KEY = "progress";
const DAMAGED = "This link’s record of your lessons is damaged or cut short. Hand in from the course’s page.";

export function mountFrame() {
  const link = $("#whole-page");
  $("#frame-hand-in").addEventListener("click", () => $("#hand-in").click());
  // A frame that shows only a figure needs no lessons. One that had a lesson keeps them after Finish.
  on("page", () => store.page.lesson && $("#page").classList.add("with-course"));
  // A link can also be followed from its menu, or with the middle button.
  for (const type of ["pointerdown", "contextmenu", "click"]) link.addEventListener(type, () => addProgress(link));
}

/** @param {HTMLElement} link */
function addProgress(link) {
  if (!$("#page").classList.contains("with-course") || store.work) return;
  const [address] = (link.getAttribute("href") ?? "").split(`&${KEY}=`);
  link.setAttribute("href", `${address}&${KEY}=${encodeURIComponent(JSON.stringify(allProgress()))}`);
}

/**
 * Returns what went wrong, if anything did. The key leaves the address at once, so that no link which
 * is copied from there holds it.
 */
export function takeProgress() {
  const [address, text] = location.href.split(`&${KEY}=`);
  if (text === undefined) return "";
  history.replaceState(history.state, "", address);
  try {
    adoptProgress(JSON.parse(decodeURIComponent(text)));
    return "";
  } catch {
    return DAMAGED;
  }
}
