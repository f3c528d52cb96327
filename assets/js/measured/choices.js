// Which of a file's arrays are the axes and the signal, and the axes' unit.

import { currentChoices, reopen } from "./opening.js";
import { $, $$, html } from "../base/dom.js";
import { listNotices } from "../base/notices.js";
import { on, store } from "../base/store.js";

const UNITS = ["V", "mV", "µV"];
const selects = () => /** @type {HTMLSelectElement[]} */ ($$("#map-choices select"));

export function mountChoices() {
  $("#map-choices form").addEventListener("submit", (event) => {
    event.preventDefault();
    const [x, y, signal, ...units] = selects().map(({ value }) => value);
    const unit = units.some(Boolean) ? String(units.map((each) => each || units.find(Boolean))) : "";
    reopen({ x, y, signal, unit, transpose: $("#transpose").checked ? "yes" : "" });
  });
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
  for (const button of $$("#unit-question button")) {
    button.addEventListener("click", () => {
      const units = store.page.measured?.units.slice(0, 2).map((unit) => unit || button.textContent);
      reopen({ ...currentChoices(), unit: String(units) });
    });
  }
  let shown = "";
  on("page fit", () => {
    const state = JSON.stringify([store.page?.measured?.token, store.fit.names?.length ? store.fit : null]);
    if (state === shown || !store.page) return;
    shown = state;
    fill();
    before = [x.value, y.value];
  });
}

function fill() {
  const unread = store.fit.names ?? [];
  const measured = unread.length ? null : store.page.measured;
  $("#map-choices").hidden = !measured && !unread.length;
  $("#map-choices").toggleAttribute("open", unread.length > 0 || Boolean(measured?.orderAssumed));
  $("#unit-question").hidden = !measured || measured.units.slice(0, 2).every(Boolean);
  listNotices($("#map-notices"), measured?.notices ?? []);
  const { x = "", y = "", signal = "", unit = "", transpose } = currentChoices();
  $("#transpose-row").hidden = !measured?.orderAssumed && !transpose;
  $("#transpose").checked = Boolean(transpose);
  const values = measured ? [...measured.names, ...measured.units] : [x, y, signal, ...unit.split(",")];
  const axes = measured?.axes ?? ["", ...unread];
  const options = [axes, axes, measured?.signals ?? axes, ["", ...UNITS], ["", ...UNITS]];
  selects().forEach((select, k) => {
    const none = k < 3 ? "automatic" : "the file’s";
    select.replaceChildren(...options[k].map((value) => html("option", { value }, value || none)));
    select.value = values[k] ?? "";
  });
}
