// What the diagram shows, in plain words.

import { isCotunnelling, journeys, total } from "./energy.js";

// In k_BT, as in the staircase: a hop that costs more is blocked.
export const BLOCKADE = 3;

/** @param {Hop} hop */
export function hopWords(hop) {
  if (isCotunnelling(hop)) return `Cotunnelling: ${hop.filter(Boolean).length} barriers in one event.`;
  const [{ from, to }] = journeys(hop);
  const islands = hop.length - 1;
  if (from < 0 || from === islands) return `An electron tunnels in from the ${from < 0 ? "left" : "right"}.`;
  if (to < 0 || to === islands) return `An electron tunnels out to the ${to < 0 ? "left" : "right"}.`;
  return `An electron tunnels to ${islands > 2 ? `island ${to + 1}` : `the ${to ? "right" : "left"} island`}.`;
}

/**
 * One island can trade its electron with either lead, so this says how likely the drawn way is.
 * @type {(hop: Hop, alpha: number[]) => string}
 */
export function chanceWords(hop, alpha) {
  if (alpha.length > 2) return "";
  const percent = Math.round((100 * alpha[hop.findIndex(Boolean)]) / total(alpha));
  return percent > 52
    ? `It takes the more open barrier, as ${percent} % of them do.`
    : "The other barrier would do just as well.";
}

/**
 * Why the state stays. `cost` is that of the cheapest hop, and `held` counts the balls.
 * @type {(cost: number, held: number) => string}
 */
export function restWords(cost, held) {
  if (cost < -BLOCKADE) return "A hop would gain energy now, but tunnelling takes time.";
  if (cost < BLOCKADE) return "A hop costs so little here that heat can drive it, to and fro.";
  if (!held) return "Coulomb blockade: one more electron costs too much energy, so none gets in.";
  return held === 1
    ? "Coulomb blockade: the electron is stuck, and its charge lifts the levels so that no other gets in."
    : "Coulomb blockade: the electrons are stuck, and their charge lifts the levels so that no other gets in.";
}

/**
 * Names the barrier that changes most between two instants.
 * @type {(before: number[], after: number[]) => string}
 */
export function barrierWords(before, after) {
  const changes = after.map((alpha, r) => alpha - before[r]);
  const r = changes.reduce((best, change, k) => (Math.abs(change) > Math.abs(changes[best]) ? k : best), 0);
  if (!changes[r]) return "";
  const side = r === 0 ? "left" : r === after.length - 1 ? "right" : "middle";
  const name = side === "middle" && after.length > 3 ? `Barrier ${r}` : `The ${side} barrier`;
  return `${name} ${changes[r] > 0 ? "opens" : "shuts"}.`;
}

/** @type {(value: number, digits?: number) => string} */
export const signed = (value, digits = 0) =>
  (Math.abs(value) < 0.5 * 10 ** -digits ? 0 : value).toFixed(digits).replace("-", "−");
