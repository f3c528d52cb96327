// The charge of the cycle on the screen, from the map's tables.

import { estimate, estimateText } from "./flux_table.js";
import { outline } from "./sketch.js";
import { currentSketch, steps, store } from "../base/store.js";

let last = { inputs: [] };

/** Its right digits as text, or null if only the server can tell. */
export function liveCharge() {
  const inputs = [currentSketch(), store.page.pumpRevision, store.table, store.surroundings];
  if (inputs.some((input, i) => input !== last.inputs[i])) {
    const result = estimate(outline(inputs[0], steps()), ...inputs.slice(1));
    last = { inputs, text: result && estimateText(result) };
  }
  return last.text;
}
