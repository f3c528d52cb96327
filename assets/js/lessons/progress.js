// What this browser remembers of each lesson. While a student's work is open, that stands in for it.

import { recall, remember } from "../base/memory.js";
import { store } from "../base/store.js";

/**
 * The scenarios of all work seen, which Undo could bring back after it is closed.
 * @type {Set<string>}
 */
const foreign = new Set();

/** @param {Work} work */
export function disown(work) {
  for (const { link } of work.results) foreign.add(link);
}

/** @type {(lesson: string) => Omit<Result, "lesson" | "title">} */
export function progressOf(lesson) {
  const blank = { done: false, prediction: "", checks: "", link: "" };
  if (store.work) return store.work.results.find((result) => result.lesson === lesson) ?? blank;
  /** @param {string} key */
  const kept = (key) => recall(`${key}-${lesson}`) ?? "";
  return { done: Boolean(kept("done")), prediction: kept("prediction"), checks: kept("checks"), link: kept("link") };
}

/** @type {(lesson: string, answer: string) => void} */
export function keepPrediction(lesson, answer) {
  if (!store.work) remember(`prediction-${lesson}`, answer);
}

/**
 * Keeps the latest attempt, but never puts a failed one in place of a solution.
 * @type {(lesson: string, passed: boolean, checks: string) => void}
 */
export function keepAttempt(lesson, passed, checks) {
  const { link, canReset } = store.page;
  if (store.work || (canReset && foreign.has(link))) return;
  if (!passed && (!canReset || progressOf(lesson).done)) return;
  if (passed) remember(`done-${lesson}`, "yes");
  remember(`checks-${lesson}`, checks);
  remember(`link-${lesson}`, link);
}

export function forgetProgress() {
  for (const [lesson] of store.page.lessons) {
    for (const key of ["done", "prediction", "checks", "link"]) remember(`${key}-${lesson}`, "");
  }
  remember("student", "");
}
