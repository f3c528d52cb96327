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

/**
 * Only the first guess counts, and only before the student has tried the task or seen it solved.
 * @param {string} lesson
 */
export function mayPredict(lesson) {
  const { prediction, checks } = progressOf(lesson);
  return !prediction && !checks && !store.work;
}

/** @type {(lesson: string, answer: string) => void} */
export function keepPrediction(lesson, answer) {
  if (!mayPredict(lesson)) return;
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

/**
 * The student may have seen the answer, in a way that earns nothing.
 * @type {(lesson: string, how: string) => void}
 */
export function keepSighting(lesson, how) {
  if (!foreign.has(store.page.link) && !recordOf(lesson).checks) remember(`checks-${lesson}`, how);
}

/** @typedef {{ record: string, student: string, lessons: Record<string, Record<string, unknown>> }} Progress */

/** @returns {Progress} */
export function allProgress() {
  const records = store.page.lessons.map(([name]) => /** @type {const} */ ([name, recordOf(name)]));
  const lessons = Object.fromEntries(records.filter(([, { prediction, checks }]) => prediction || checks));
  return { record: recordId(), student: recall("student") ?? "", lessons };
}

/**
 * Adds what the student did in a frame. What this page already has is never replaced by less.
 * @param {Progress} progress
 */
export function adoptProgress({ lessons, record, student }) {
  /** @type {(key: string, value: unknown) => void} */
  const take = (key, value) => typeof value === "string" && value && remember(key, value);
  for (const [lesson, there] of Object.entries(lessons)) {
    const here = recordOf(lesson);
    const keys = [
      ...(here.prediction || here.checks ? [] : ["prediction", "stamp"]),
      ...(here.done || (here.link && !there.done) ? [] : ["checks", "link"]),
    ];
    for (const key of keys) take(`${key}-${lesson}`, there[key]);
    if (there.done) remember(`done-${lesson}`, "yes");
  }
  for (const [key, value] of Object.entries({ record, student })) if (!recall(key)) take(key, value);
}

export function forgetProgress() {
  for (const [lesson] of store.page.lessons) {
    for (const key of KEYS) remember(`${key}-${lesson}`, "");
  }
  remember("student", "");
  remember("record", "");
}
