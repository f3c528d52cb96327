// Which of a file's arrays are the axes and the signal, and the axes' unit and ranges.
// Whatever the file leaves open is asked in one box, and any answer sends all of these choices.

import { currentChoices, reopen } from "./opening.js";
import { $, $$, html } from "../base/dom.js";
import { listNotices } from "../base/notices.js";
import { isNew, on, store } from "../base/store.js";

const UNITS = ["V", "mV", "µV"];
const selects = () => /** @type {HTMLSelectElement[]} */ ($$("#map-choices select"));
const ends = () => /** @type {HTMLInputElement[]} */ ($$("#map-ranges input"));

/** @param {string} pressed The unit of each axis that has none yet. */
function answer(pressed) {
  const [x, y, signal, ...chosen] = selects().map(({ value }) => value);
  const units = chosen.map((each) => each || pressed || chosen.find(Boolean));
  const typed = ends().map(({ value }) => value);
  const ranges = { xRange: typed.slice(0, 2), yRange: typed.slice(2) };
  const transpose = $("#transpose").checked ? "yes" : "";
  reopen({ x, y, signal, unit: units.some(Boolean) ? String(units) : "", transpose, ...ranges });
}

export function mountChoices() {
  $("#map-choices form").addEventListener("submit", (event) => {
    event.preventDefault();
    answer("");
  });
  for (const button of $$("#unit-question button")) button.addEventListener("click", () => answer(button.innerText));
  // Choosing the other axis swaps the two, and their units.
  let before = ["", ""];
  const [x, y, , xUnit, yUnit] = selects();
  for (const [k, select] of [x, y].entries()) {
    select.addEventListener("change", () => {
      if (x.value && x.value === y.value) {
        [x, y][1 - k].value = before[k];
        [xUnit.value, yUnit.value] = [yUnit.value, xUnit.value];
      }
      before = [x.value, y.value];
    });
  }
  on("page fit", () => {
    const unread = store.fit.names?.length ? store.fit : null;
    if (!store.page || !isNew("choices", store.page.measured?.token, unread)) return;
    fill();
    before = [x.value, y.value];
  });
}

function fill() {
  const unread = store.fit.names ?? [];
  const measured = unread.length ? null : store.page.measured;
  $("#map-choices").hidden = !measured && !unread.length;
  listNotices($("#map-notices"), measured?.notices ?? []);
  const { x = "", y = "", signal = "", unit = "", transpose, xRange = [], yRange = [] } = currentChoices();
  const typed = [...xRange, ...yRange];
  ends().forEach((field, k) => (field.value = typed[k] ?? ""));
  const hasRanges = typed.some(Boolean);
  const asksRanges = !measured && (store.fit.needs === "ranges" || hasRanges);
  const asksUnit = Boolean(measured?.units.slice(0, 2).includes(""));
  $("#unit-question").hidden = !asksRanges && !asksUnit;
  $("#unit-words").textContent = asksRanges ? "These are in" : "No unit is given; V is assumed.";
  // Once they are accepted, the ranges join the other choices, where they can be corrected.
  $(asksRanges ? "#unit-words" : "#transpose-row").before($("#map-ranges"));
  $("#map-ranges").hidden = !asksRanges && !hasRanges;
  // On a phone the tab lies below the map, where the question would go unseen. Its words appear by the next frame.
  if (asksRanges) requestAnimationFrame(() => $("#unit-question").scrollIntoView({ block: "nearest" }));
  const isWarned = measured?.notices.some(({ weight }) => weight === "warning");
  $("#map-choices").toggleAttribute("open", measured ? measured.orderAssumed || isWarned : !asksRanges);
  $("#transpose-row").hidden = !measured?.orderAssumed && !transpose && $("#map-ranges").hidden;
  $("#transpose").checked = Boolean(transpose);
  const values = measured ? [...measured.names, ...measured.units] : [x, y, signal, ...unit.split(",")];
  // An axis that is given by its range is none of the file's arrays.
  if (hasRanges) values.splice(0, 2, x, y);
  // While it is asked for, the unit is that of the button, whatever was pressed before.
  if (asksRanges) values.splice(3);
  const axes = measured && !hasRanges ? measured.axes : ["", ...unread];
  const options = [axes, axes, measured?.signals ?? axes, ["", ...UNITS], ["", ...UNITS]];
  selects().forEach((select, k) => {
    const none = k < 3 ? "automatic" : "the file’s";
    select.replaceChildren(...options[k].map((value) => html("option", { value }, value || none)));
    select.value = values[k] ?? "";
  });
}
