// Tells a screen reader what has changed, once the page has come to rest. What stayed the same is not
// repeated, and what a lesson hides is not told. The map's description holds the whole of it.

import { $, $$, spoken } from "../base/dom.js";
import { short } from "../base/numbers.js";
import { on, store } from "../base/store.js";
import { cycleWords, peakWords, placeWords } from "./cycle_words.js";
import { exactCharge } from "./readout.js";

// Longer than the gap between the repeats of a key that is held down.
const REST_MS = 400;
// More than these, as after opening a preset, are not listed.
const MOST_SETTINGS = 3;

/** @typedef {Record<string, string>} Sentences */
/**
 * What was true when the page last came to rest.
 * @typedef {object} Account
 * @property {string} [lesson]
 * @property {number} revision
 * @property {number} charge
 * @property {Sentences} settings
 * @property {string[]} goals
 * @property {Sentences} rest
 */

/** @type {Account | null} */
let told = null;
let timer = 0;

export function mountNarration() {
  const later = () => {
    clearTimeout(timer);
    timer = setTimeout(tell, REST_MS);
  };
  on("page exact draft pulses table backdrop", later);
  on("picture", () => store.picture?.point && later());
}

/** @param {string} selector */
const isShown = (selector) => $$(selector).some((element) => element.getClientRects().length > 0);

/** @param {string[]} sentences */
const joined = (sentences) => spoken(sentences.filter(Boolean).join(" ")).replace(/ -(?=\d)/g, " −");

function tell() {
  const charge = store.page && exactCharge();
  if (!charge || store.lost) return;
  const { page, table } = store;
  if (page.sketch && table?.pumpRevision !== page.pumpRevision) return;
  const map = mapWords();
  $("#surface-state").textContent = joined(Object.values(map));

  const before = told;
  const checks = store.exact?.verdict?.checks ?? [];
  const rest = {
    ...map,
    charge: isShown("#headline") && charge.text && !page.atRest ? charge.text : "",
    current: page.atRest && store.exact?.current ? `The direct current is ${store.exact.current}.` : "",
    error: isShown("#driven") && charge.error ? `The error per cycle is ${charge.error}.` : "",
    reminders: store.exact?.verdict?.reminders.join(" ") ?? "",
  };
  const goals = checks.map(({ label, value }) => `${label}: now ${value}.`);
  const settings = settingWords();
  told = { lesson: page.lesson?.name, revision: page.revision, charge: charge.value, settings, goals, rest };
  // A page or a lesson that has just opened is being read.
  if (!before || (page.lesson && page.lesson.name !== before.lesson)) return;

  const news = Object.entries(rest).filter(([name, words]) => words && words !== before.rest[name]);
  const verb = before.rest.charge ? (charge.value > before.charge ? "rose to" : "fell to") : "is";
  const sentences = [
    ...changedSettings(before.settings, settings),
    ...news.map(([name, words]) => (name === "charge" ? `The charge ${verb} ${words} electrons per cycle.` : words)),
    // Only after a change of the scenario: a count that grows during an animation would never stop talking.
    ...goals.filter((words, i) => page.revision !== before.revision && words !== before.goals[i]),
  ];
  if (sentences.length) $("#spoken").textContent = joined(sentences);
}

/** @returns {Sentences} */
function mapWords() {
  const { page, table, picture, backdrop } = store;
  if (!isShown("#surface")) return {};
  const sketch = isShown("#surface .outline") ? page.sketch : null;
  const point = page.tab === "hand" ? picture?.point : undefined;
  const centre = point ?? sketch?.center;
  const coloured = table && table.size > 2 && !backdrop && isShown("#colour-bar");
  return {
    ...(sketch && cycleWords(sketch)),
    ...(point && { point: `The point is at ${placeWords(point)}.` }),
    ...(centre && coloured && peakWords(table, centre, sketch)),
  };
}

/** The cycle's own controls are left to its description. */
function settingWords() {
  const controls = /** @type {(Control & Partial<Slider & Pick<Choice, "options">>)[]} */ (store.page.controls ?? []);
  return Object.fromEntries(
    controls
      .filter(({ key, value, follows }) => value !== undefined && !follows && key !== "shape" && key !== "clockwise")
      .map(({ key, label, value = 0, unit, options }) => {
        const words = options ? options.find(([each]) => each === value)?.[1] : `${short(value, 4)} ${unit}`.trim();
        return [key, `${label}: ${words}.`];
      }),
  );
}

/**
 * As after Undo. A control that is being used speaks for itself, and for those that follow it.
 * @type {(before: Sentences, now: Sentences) => string[]}
 */
function changedSettings(before, now) {
  const focused = $$("[data-key]:focus-within")[0]?.dataset.key;
  const changed = Object.keys(now).filter((key) => key in before && now[key] !== before[key]);
  if (changed.some((key) => key === focused)) return [];
  return changed.length > MOST_SETTINGS ? [`${changed.length} settings changed.`] : changed.map((key) => now[key]);
}
