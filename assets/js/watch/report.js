// Tells the session what the visitor has done, for lessons' tasks (app/visit/activity.py).

import { store } from "../base/store.js";
import { send } from "../server/channel.js";

const INTERVAL_MS = 1000;

/** @type {Record<string, number>} */
let numbers = {};
let [openings, unsent, timer] = [0, false, 0];

/**
 * At most once a second, or `atOnce`.
 * @type {(changes: Record<string, number>, atOnce?: boolean) => void}
 */
export function report(changes, atOnce = false) {
  if (openings !== store.page.openings) [numbers, openings, unsent] = [{}, store.page.openings, false];
  if (Object.entries(changes).some(([name, value]) => value !== (numbers[name] ?? 0))) unsent = true;
  numbers = { ...numbers, ...changes };
  if (atOnce || !timer) flush();
}

function flush() {
  clearTimeout(timer);
  timer = unsent ? setTimeout(flush, INTERVAL_MS) : 0;
  if (unsent) send({ action: "report", numbers, openings }, "report");
  unsent = false;
}
