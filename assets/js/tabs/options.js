// The options of the tabs and of the map (app/visit/display.py). An input whose data-option names
// one shows it and sets it. Those of the open tab's chart are built here.

import { $, $$, SUBSCRIPT, around, html, spoken, textIn } from "../base/dom.js";
import { isNew, on, store, update } from "../base/store.js";
import { newGesture, pending, send } from "../server/channel.js";

/** @type {(key: string, value: OptionValue, gesture?: number | null) => void} */
export function setOption(key, value, gesture = null) {
  const [tab, name] = key.split(".");
  send({ action: "option", tab, name, value, gesture }, key);
  update({ options: { ...store.options, [key]: value } });
}

export function mountOptions() {
  on("page", () => {
    const { inputs, options } = store.page;
    // A hint follows the sliders, and must not take the focus from its field.
    const shapes = inputs.map((input) => ({ ...input, hint: "" }));
    if (isNew("inputs", shapes)) build(inputs);
    for (const { key, hint } of inputs) if (hint) $(`[data-option="${key}"]`).setAttribute("placeholder", hint);
    const current = Object.entries(options).map(([key, value]) => [key, pending(key) ? store.options[key] : value]);
    update({ options: Object.fromEntries(current) });
  });
  on("options", () => /** @type {HTMLInputElement[]} */ ($$("[data-option]")).forEach(show));
  // One move of a slider, or the typing of one text, is one step to undo.
  let gesture = newGesture();
  addEventListener("input", (event) => take(event, gesture));
  addEventListener("change", (event) => {
    take(event, gesture);
    gesture = newGesture();
  });
}

/**
 * Inputs that are seldom wanted are folded away, until one of them is set.
 * @param {OptionInput[]} inputs
 */
function build(inputs) {
  const [focused] = $$("#chart-options :focus").map(({ dataset }) => dataset.option);
  const opened = $$("#chart-options [open] summary").map(({ textContent }) => textContent);
  /** @param {string | undefined} title */
  const under = (title) => inputs.filter(({ fold }) => fold === title);
  const folds = [...new Set(inputs.flatMap(({ fold }) => fold ?? []))].map((title) => {
    const fold = html("details", {}, html("summary", {}, title), html("div", {}, ...under(title).map(row)));
    fold.open = opened.includes(title) || under(title).some(({ key }) => store.page.options[key]);
    return fold;
  });
  $("#chart-options").replaceChildren(...under(undefined).map(row), ...folds);
  $$(`#chart-options [data-option="${focused}"]`)[0]?.focus();
}

/** Numbers that are half typed. An answer of the session must not overwrite them. */
const unfinished = new WeakSet();

/** @type {(event: Event, gesture: number) => void} */
function take(event, gesture) {
  const input = /** @type {HTMLInputElement | null} */ (around(event, "[data-option]"));
  const key = input?.dataset.option;
  if (!key) return;
  if (input.dataset.numeric && event.type === "input") return void unfinished.add(input);
  unfinished.delete(input);
  const value = input.dataset.tick ? ticked(key) : valueOf(input);
  if (Number.isNaN(value)) update({ options: store.options, message: `“${input.dataset.label}” must be a number.` });
  else if (value !== store.options[key]) setOption(key, value, gesture);
}

/** @param {string} key */
const ticked = (key) =>
  $$(`[data-option="${key}"]:checked`)
    .map(({ dataset }) => dataset.tick)
    .join(",");

/** @param {HTMLInputElement} input */
function valueOf({ type, checked, value, valueAsNumber }) {
  if (type === "range") return Number(valueAsNumber.toPrecision(3));
  return { checkbox: checked, number: valueAsNumber }[type] ?? value;
}

/** @param {HTMLInputElement} input */
function show(input) {
  const value = store.options[input.dataset.option ?? ""];
  if (input.dataset.tick) input.checked = String(value).split(",").includes(input.dataset.tick);
  else if (input.type === "checkbox") input.checked = Boolean(value);
  else if (input.value !== String(value) && !(unfinished.has(input) && input.matches(":focus"))) {
    input.value = String(value);
  }
}

/** @param {OptionInput} option */
function row({ key, label, kind, choices = [], range: [min, max] = [null, null], step, unit = "" }) {
  const [text, own] = [textIn("span", label), { "data-option": key, "data-label": label }];
  if (kind === "flag") return html("label", {}, html("input", { type: "checkbox", ...own }), text);
  if (kind === "text") return html("label", {}, text, html("input", { type: "text", maxlength: 200, ...own }));
  if (kind === "quantity") {
    const field = html("input", { type: "text", maxlength: 200, autocomplete: "off", "data-numeric": true, ...own });
    return html("label", {}, text, field, textIn("span", unit));
  }
  if (kind === "ticks") {
    const ticks = choices.map(([value, title]) =>
      html("label", {}, html("input", { type: "checkbox", "data-tick": value, ...own }), textIn("span", title)),
    );
    return html("div", { class: "ticks", role: "group", "aria-label": label }, ...ticks);
  }
  if (kind === "choice") {
    // A menu's entry cannot hold a subscript, so V_g1 reads Vg1 there.
    const options = choices.map(([value, title]) => html("option", { value }, title.split(SUBSCRIPT).join("")));
    return html("label", {}, text, html("select", own, ...options));
  }
  const slider = html("input", { type: "range", min: min ?? 0, max: max ?? 0, step: step ?? "any", ...own });
  slider.hidden = min === null || max === null;
  const field = html("input", {
    type: "number",
    step: "any",
    "data-numeric": true,
    "aria-label": `${spoken(label)} value`,
    ...own,
  });
  return html("label", {}, text, slider, field);
}
