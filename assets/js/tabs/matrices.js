// The Maxwell matrix and the honeycomb's periods, to be typed in (app/state/typed_circuit.py).

import { $, html } from "../base/dom.js";
import { isNew, on, store } from "../base/store.js";
import { send } from "../server/channel.js";

export function mountMatrices() {
  for (const name of /** @type {const} */ (["maxwell", "periods"])) {
    const [form, grid] = [$(`#${name}`), $(`#${name} .matrix`)];
    /** @type {HTMLInputElement[][]} */
    let inputs = [];
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      send({ action: "matrix", name, rows: inputs.map((row) => row.map(({ value }) => value)) });
    });
    on("tab", () => {
      if (!store.tab?.circuit) return;
      const rows = store.tab.circuit.matrices[name] ?? [];
      form.hidden = !rows.length;
      if (!isNew(`matrix ${name}`, rows)) return;
      if (inputs.length !== rows.length) {
        inputs = makeInputs(rows.length, name === "maxwell");
        grid.style.setProperty("--columns", String(rows.length));
        grid.replaceChildren(...inputs.flat());
      }
      rows.forEach((row, i) => row.forEach((text, k) => (inputs[i][k].value = text)));
    });
  }
}

/** @type {(count: number, isMaxwell: boolean) => HTMLInputElement[][]} */
function makeInputs(count, isMaxwell) {
  const indices = [...Array(count).keys()];
  const inputs = indices.map((i) =>
    indices.map((k) => {
      const label = isMaxwell ? `Maxwell matrix, ${i + 1} ${k + 1}` : `Period of island ${i + 1}, gate ${k + 1}`;
      const input = html("input", { type: "text", maxlength: 60, "aria-label": label });
      // It is symmetric, and only neighbours share a junction.
      input.disabled = isMaxwell && Math.abs(i - k) > 1;
      if (isMaxwell && i !== k) input.addEventListener("input", () => (inputs[k][i].value = input.value));
      return input;
    }),
  );
  return inputs;
}
