// What the diagram shows, in plain words.

import { isCotunnelling, isPair, journeys, total } from "./energy.js";

// In k_BT, as in the staircase: a hop that costs more is blocked.
export const BLOCKADE = 3;

/**
 * In the past tense, since it stays on the screen above the reason why nothing hops now.
 * @param {Hop} hop
 */
export function hopWords(hop) {
  if (isCotunnelling(hop)) return `Cotunnelling: ${hop.filter(Boolean).length} barriers in one event.`;
  const [{ from, to }] = journeys(hop);
  const islands = hop.length - 1;
  const what = isPair(hop) ? "An Andreev pair" : "An electron";
  if (from < 0 || from === islands) return `${what} tunnelled in from the ${from < 0 ? "left" : "right"}.`;
  if (to < 0 || to === islands) return `${what} tunnelled out to the ${to < 0 ? "left" : "right"}.`;
  return `An electron tunnelled to ${islands > 2 ? `island ${to + 1}` : `the ${to ? "right" : "left"} island`}.`;
}

/**
 * The caption for a hop that was due, and did not happen.
 * @param {Hop} hop
 */
export function missedWords(hop) {
  const [{ from, to }] = journeys(hop);
  /** @param {number} place */
  const isLead = (place) => place < 0 || place === hop.length - 1;
  const way = isLead(from) ? "in" : isLead(to) ? "out" : "across";
  return ["An electron missed its turn.", `The gates moved on before it could tunnel ${way}.`];
}

/**
 * One island can trade its electron with either lead, so this says how likely the drawn way is.
 * @type {(hop: Hop, setting: Setting) => string}
 */
export function chanceWords(hop, { alpha, islands }) {
  if (alpha.length > 2) return "";
  if (Math.abs(islands.bias) > BLOCKADE) {
    return islands.holdingGap > BLOCKADE
      ? "The bias lets it clear the gap on this side first."
      : "The bias favours this barrier.";
  }
  const percent = Math.round((100 * alpha[hop.findIndex(Boolean)]) / total(alpha));
  return percent > 52
    ? `It took the more open barrier, as ${percent} % of them do.`
    : "The other barrier would have done just as well.";
}

/**
 * Why the state stays. `cost` is that of the cheapest hop, and `held` counts the balls.
 * @type {(cost: number, held: number, islands: Islands) => string}
 */
export function restWords(cost, held, { holdingGap }) {
  if (cost < -BLOCKADE) return "A hop would gain energy now, but tunnelling takes time.";
  if (holdingGap > BLOCKADE) {
    return cost < BLOCKADE ? "A hop is just within reach now." : "No hop gains the leads' gap, so the charge stays.";
  }
  if (cost < BLOCKADE) return "A hop costs so little here that heat can drive it, to and fro.";
  if (!held) return "Now one more electron costs too much energy, so none gets in: Coulomb blockade.";
  return held === 1
    ? "Now one electron is held, and its charge keeps others out: Coulomb blockade."
    : `Now ${held} electrons are held, and their charge keeps others out: Coulomb blockade.`;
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
