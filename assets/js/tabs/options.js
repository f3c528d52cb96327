// An input for each option of the open tab (app/views/tabs.py).

import { $, html, spoken, textIn } from "../base/dom.js";
import { isNew, on, store, update } from "../base/store.js";
import { pending, send } from "../server/channel.js";

/** @typedef {(option: TabOption, text: Node) => { element: HTMLElement, show(value: OptionValue): void }} Builder */

/** @type {ReturnType<typeof buildRow>[]} */
let rows = [];

/** @type {(name: string, value: OptionValue) => void} */
export function setOption(name, value) {
  update({ options: { ...store.options, [name]: value } });
  send({ action: "option", tab: store.page.tab, name, value }, `option ${name}`);
}

export function mountOptions() {
  on("page", () => {
    const { tab, options } = store.page;
    if (isNew("options", tab)) {
      rows = options.map(buildRow);
      $("#chart-options").replaceChildren(...rows.map(({ element }) => element));
    }
    /** @param {TabOption} option */
    const current = ({ name, value }) => [name, pending(`option ${name}`) ? (store.options[name] ?? value) : value];
    update({ options: Object.fromEntries(options.map(current)) });
  });
  on("options", () => rows.forEach(({ name, show }) => show(store.options[name])));
}

/** @param {TabOption} option */
function buildRow(option) {
  const build = option.range ? number : checkbox;
  return { name: option.name, ...build(option, textIn("span", option.label)) };
}

/** @type {Builder} */
function checkbox({ name }, text) {
  const input = html("input", { type: "checkbox" });
  input.addEventListener("change", () => setOption(name, input.checked));
  return { element: html("label", {}, input, text), show: (value) => (input.checked = Boolean(value)) };
}

/** @type {Builder} */
function number({ name, label, range, step }, text) {
  const [min, max] = range ?? [null, null];
  const slider = html("input", { type: "range", min: min ?? 0, max: max ?? 0, step: step ?? "any" });
  const field = html("input", { type: "number", step: "any", "aria-label": `${spoken(label)} value` });
  slider.hidden = min === null || max === null;
  slider.addEventListener("input", () => setOption(name, Number(slider.valueAsNumber.toPrecision(3))));
  field.addEventListener("change", () => {
    if (Number.isFinite(field.valueAsNumber)) return setOption(name, field.valueAsNumber);
    update({ options: store.options, message: `“${label}” must be a number.` });
  });
  /** @param {OptionValue} value */
  const show = (value) => (slider.value = field.value = String(value));
  return { element: html("label", {}, text, slider, field), show };
}
