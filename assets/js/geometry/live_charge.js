// The charge of the cycle on the screen, from the map's tables.

import { estimate, estimateText } from "./flux_table.js";
import { outline } from "./sketch.js";
import { currentSketch, steps, store } from "../base/store.js";

/** @type {{ inputs: unknown[], text: string | null }} */
let last = { inputs: [], text: null };

/** Its right digits as text, or null if only the server can tell. */
export function liveCharge() {
  const { page, table, surroundings } = store;
  // The map is that of the adiabatic charge.
  if (page.driven || !page.sketch) return null;
  const inputs = [currentSketch(), page.pumpRevision, table, surroundings];
  if (inputs.some((input, i) => input !== last.inputs[i])) {
    const result = estimate(outline(currentSketch(), steps()), page.pumpRevision, table, surroundings);
    last = { inputs, text: result && estimateText(result) };
  }
  return last.text;
}
