// Tells what a student has solved from a solution that came with a link, such as their teacher's.

import { store } from "../base/store.js";
import { recordOf } from "./progress.js";

/** The scenario with which the lesson opened, unless it was its start or the student's own. */
let arrival = "";
/** Whether the task has not yet been seen unsolved since such an arrival. */
let borrowing = false;
/** The solutions that have come with links. @type {Set<string>} */
const borrowed = new Set();

/** @param {string} lesson */
export function noteOpening(lesson) {
  const { link, canReset } = store.page;
  arrival = canReset && !store.work && link !== recordOf(lesson).link ? link : "";
  borrowing = Boolean(arrival);
}

/** Whether the student has yet to change what came with the link. */
export const isUntouched = () => store.page.link === arrival;

/**
 * Call it with each verdict. A borrowed solution stays one if it is nudged, or if Undo leads back to it.
 * @param {Verdict} verdict
 */
export function isBorrowed({ passed, checks }) {
  const { link, canRedo } = store.page;
  if (!passed && checks.every(({ value }) => value !== "…")) borrowing = false;
  if (passed && canRedo && borrowed.has(link)) borrowing = true;
  if (passed && borrowing) borrowed.add(link);
  return passed && borrowing;
}
