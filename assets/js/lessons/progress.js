// What this browser remembers of each lesson. While a student's work is open, that stands in for it.

import { recall, remember } from "../base/memory.js";
import { store } from "../base/store.js";

const KEYS = ["done", "prediction", "stamp", "checks", "link"];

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
export function recordOf(lesson) {
  const blank = { done: false, prediction: "", stamp: "", checks: "", link: "" };
  if (store.work) return store.work.results.find((result) => result.lesson === lesson) ?? blank;
  const [done, prediction, stamp, checks, link] = KEYS.map((key) => recall(`${key}-${lesson}`) ?? "");
  return { done: Boolean(done), prediction, stamp, checks, link };
}

/**
 * The record, without a prediction whose question has since changed.
 * @param {string} lesson
 */
export function progressOf(lesson) {
  const record = recordOf(lesson);
  return store.page.stamps[lesson]?.includes(record.stamp) ? record : { ...record, prediction: "" };
}

/** @type {(lesson: string, answer: string) => void} */
export function keepPrediction(lesson, answer) {
  if (store.work) return;
  remember(`prediction-${lesson}`, answer);
  remember(`stamp-${lesson}`, store.page.stamps[lesson]?.[0] ?? "");
}

/** A random word, by which the teacher's table tells a second hand-in from a namesake's. */
export function recordId() {
  const id = recall("record") || crypto.getRandomValues(new BigUint64Array(1))[0].toString(36);
  remember("record", id);
  return id;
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
    for (const key of KEYS) remember(`${key}-${lesson}`, "");
  }
  remember("student", "");
  remember("record", "");
}
