// An input for each option of the open tab (app/views/tabs.py).

import { $, html, setText, spoken } from "../base/dom.js";
import { on, store, update } from "../base/store.js";
import { pending, send } from "../server/channel.js";

let builtFor = "";
let rows = [];

export function setOption(name, value) {
  update({ options: { ...store.options, [name]: value } });
  send({ action: "option", tab: store.page.tab, name, value }, `option ${name}`);
}

export function mountOptions() {
  on("page", () => {
    const { tab, options } = store.page;
    if (tab !== builtFor) {
      builtFor = tab;
      rows = options.map(buildRow);
      $("#chart-options").replaceChildren(...rows.map(({ element }) => element));
    }
    const current = ({ name, value }) => [name, pending(`option ${name}`) ? (store.options[name] ?? value) : value];
    update({ options: Object.fromEntries(options.map(current)) });
  });
  on("options", () => rows.forEach(({ name, show }) => show(store.options[name])));
}

function buildRow(option) {
  const text = html("span");
  setText(text, option.label);
  const build = option.choices ? choice : option.range ? number : checkbox;
  return { name: option.name, ...build(option, text) };
}

function checkbox({ name }, text) {
  const input = html("input", { type: "checkbox" });
  input.addEventListener("change", () => setOption(name, input.checked));
  return { element: html("label", {}, input, text), show: (value) => (input.checked = value) };
}

function choice({ name, choices }, text) {
  const select = html("select", {}, ...choices.map(([title]) => html("option", {}, title)));
  select.addEventListener("change", () => setOption(name, choices[select.selectedIndex][1]));
  const show = (value) => (select.selectedIndex = choices.findIndex(([, each]) => each === value));
  return { element: html("label", {}, text, select), show };
}

function number({ name, label, range: [min, max], step }, text) {
  const slider = html("input", { type: "range", min, max, step: step ?? "any" });
  const field = html("input", { type: "number", step: "any", "aria-label": `${spoken(label)} value` });
  slider.hidden = min === null || max === null;
  slider.addEventListener("input", () => setOption(name, Number(slider.valueAsNumber.toPrecision(3))));
  field.addEventListener("change", () => {
    if (Number.isFinite(field.valueAsNumber)) return setOption(name, field.valueAsNumber);
    update({ options: store.options, message: `“${label}” must be a number.` });
  });
  const show = (value) => (slider.value = field.value = value);
  return { element: html("label", {}, text, slider, field), show };
}
