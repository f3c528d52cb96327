// Draws the controls that the server describes (app/views/sidebar.py).

import { hold, newGesture, pending, send } from "../server/channel.js";
import { $, button, html, icon, setText, spoken } from "../base/dom.js";
import { short, snap } from "../base/numbers.js";
import { measures } from "../geometry/sketch.js";
import { on, store, update } from "../base/store.js";

const ICON_CHOICES = new Set(["shape", "clockwise"]);
/** @type {Map<string, Row<Control>>} */
const rows = new Map();

export function mountSidebar() {
  $("#sidebar").addEventListener("submit", (event) => event.preventDefault());
  $("#preset").addEventListener("change", () => send({ action: "preset", name: $("#preset").value }, "preset"));
  on("page", drawPresets);
  on("page", arrange);
  on("page drawing", fill);
  on("draft", () => rows.forEach((row) => row instanceof SliderRow && row.control.follows && row.showValue()));
}

function drawPresets() {
  const [select, { presets, preset }] = [$("#preset"), store.page];
  if (!select.options.length) {
    select.append(...presets.map(([value, title]) => html("option", { value }, title)));
    select.append(html("option", { value: "", disabled: "", hidden: "" }, ""));
  }
  setText($("#sidebar summary"), store.page.more);
  select.options[select.length - 1].textContent = store.page.origin;
  if (!pending("preset")) select.value = preset;
}

/** Keep the rows that stay, so that focus and a running drag survive. */
function arrange() {
  /** @param {Control & { options?: unknown, log?: boolean }} control */
  const identity = ({ key, label, group, options, log }) => JSON.stringify([key, label, group, options, log]);
  const wanted = new Map(store.page.controls.map((control) => [identity(control), control]));
  for (const [id, row] of rows) {
    if (wanted.has(id)) continue;
    row.element.remove();
    rows.delete(id);
  }
  const previous = new Map();
  for (const [id, control] of wanted) {
    let row = rows.get(id);
    if (!row) {
      row = rowFor(control);
      const group = $(`[data-group="${control.group}"]`);
      const before = previous.get(control.group) ?? group.querySelector("legend");
      if (before) before.after(row.element);
      else group.prepend(row.element);
      rows.set(id, row);
    }
    row.control = control;
    previous.set(control.group, row.element);
  }
}

/** @param {AnyControl} control */
function rowFor(control) {
  if ("options" in control) return new ChoiceRow(control);
  return "value" in control ? new SliderRow(control) : new ButtonRow(control);
}

function fill() {
  for (const row of rows.values()) {
    const state = JSON.stringify([row.control, store.drawing]);
    if (row.state !== state || store.page.reply.error) row.fill();
    row.state = state;
  }
}

/**
 * A measure of the cycle under the pointer, in the unit that its row shows.
 * @type {(draft: Sketch, name: keyof ReturnType<typeof measures>) => number}
 */
function dragged(draft, name) {
  const [x, y] = store.page.axes;
  return measures(draft)[name] * { center0: x.scale, center1: y.scale, size: 1, aspect: 1, tilt: 1 }[name];
}

/**
 * A typed value is shown whole; one that comes from a drag or a square root is shortened.
 * @param {number} value
 */
function fieldText(value) {
  const text = short(value, short(value, 12).replace(/e.*|^-?[0.]*|\./g, "").length <= 6 ? 6 : 4);
  return text.length > 7 && Math.abs(value) < 0.01 ? Number(text).toExponential() : text;
}

/** @template {Control} Kind */
class Row {
  /** What the row was last filled from. */
  state = "";

  /**
   * @param {Kind} control
   * @param {string} kind
   */
  constructor(control, kind) {
    this.control = control;
    this.name = html("span", { class: /^[A-Z][a-z]| /.test(control.label) ? "name" : "name symbol" });
    this.reason = html("p", { class: "reason" });
    this.element = html("div", { class: `control ${kind}`, "data-key": control.key }, this.name, this.reason);
    setText(this.name, control.label);
    this.remark = this.name.appendChild(html("small"));
  }

  fill() {
    const { help, disabled } = this.control;
    this.name.dataset.tip = help;
    this.element.dataset.focusTip = help;
    this.element.classList.toggle("disabled", Boolean(disabled));
    setText(this.reason, disabled);
    this.remark.textContent = /** @type {Partial<Slider>} */ (this.control).remark ?? "";
  }

  /**
   * @param {OptionValue | null} value
   * @param {number | null} gesture
   */
  send(value, gesture = null) {
    const { key } = this.control;
    return send({ action: "control", key, value, gesture }, key);
  }
}

/** @extends {Row<Choice>} */
class ChoiceRow extends Row {
  /** @param {Choice} control */
  constructor(control) {
    super(control, "choice");
    this.buttons = control.options.map(([value, title]) => {
      const choose = () => this.choose(value);
      return ICON_CHOICES.has(control.key)
        ? button({ value, "aria-label": title, "data-tip": title }, choose, icon(title.toLowerCase()))
        : button({ value }, choose, title);
    });
    this.name.after(html("div", { class: "segments", role: "group", "aria-label": control.label }, ...this.buttons));
  }

  /** @param {OptionValue} value */
  choose(value) {
    if (this.control.disabled) return;
    const drawing = value === "freehand";
    update({ drawing });
    if (drawing) $("#surface").scrollIntoView({ block: "nearest" });
    else this.send(value);
  }

  fill() {
    super.fill();
    const { key, value, disabled } = this.control;
    const shown = key === "shape" && store.drawing ? "freehand" : value;
    for (const button of this.buttons) {
      button.setAttribute("aria-pressed", button.value === String(shown));
      button.setAttribute("aria-disabled", Boolean(disabled));
    }
  }
}

/** @extends {Row<Control>} */
class ButtonRow extends Row {
  /** @param {Control} control */
  constructor(control) {
    super(control, "action");
    this.button = button({}, () => this.control.disabled || this.send(null), control.label);
    this.name.after(this.button);
  }

  fill() {
    super.fill();
    this.button.setAttribute("aria-disabled", Boolean(this.control.disabled));
    this.button.dataset.tip = this.control.disabled || this.control.help;
  }
}

/** @extends {Row<Slider>} */
class SliderRow extends Row {
  /** @type {number | null} */
  gesture = null;
  /** @type {number | null} */
  shown = null;
  typing = false;

  /** @param {Slider} control */
  constructor(control) {
    super(control, "slider");
    const label = spoken(control.label);
    this.range = html("input", { type: "range", step: "any", "aria-label": label });
    this.text = html("input", {
      type: "text",
      "aria-label": `${label} value`,
      autocomplete: "off",
      maxlength: 200,
      spellcheck: false,
      placeholder: control.optional,
    });
    this.unit = html("span", { class: "unit" });
    const { range, text, unit } = this;
    this.name.after(range, text, unit);
    range.addEventListener("input", () => this.slide());
    range.addEventListener("pointerdown", () => this.grab(true));
    for (const type of ["pointerup", "pointercancel", "blur"]) range.addEventListener(type, () => this.grab(false));
    text.addEventListener("input", () => (this.typing = true));
    text.addEventListener("blur", () => this.type());
    text.addEventListener("keydown", ({ key }) => {
      if (key === "Enter") this.type();
      if (key !== "Escape") return;
      this.typing = false;
      this.fill();
    });
  }

  /** @param {boolean} active */
  grab(active) {
    this.gesture = active ? newGesture() : null;
    hold(this.control.key, active);
    if (!active) this.fill();
  }

  slide() {
    const { min, max, valueAsNumber: position } = this.range;
    const value = this.control.log
      ? Number((10 ** position).toPrecision(3))
      : snap(position, (Number(max) - Number(min)) / 150);
    this.typing = false;
    this.text.value = fieldText(value);
    this.speak(value);
    this.gesture ??= newGesture();
    this.send(value, this.gesture).then(() => pending(this.control.key) || this.fill());
  }

  async type() {
    if (!this.typing) return;
    this.typing = false;
    await this.send(this.text.value);
    this.fill();
  }

  fill() {
    super.fill();
    const { range, text, control } = this;
    range.disabled = text.disabled = Boolean(control.disabled);
    setText(this.unit, control.unit);
    range.setAttribute("aria-description", spoken(control.help));
    this.shown = null;
    this.showValue();
  }

  /** @param {number} value */
  speak(value) {
    this.range.setAttribute("aria-valuetext", `${short(value, 4)} ${spoken(this.control.unit)}`);
  }

  showValue() {
    const { range, text, control } = this;
    const value = store.draft && control.follows ? dragged(store.draft, control.follows) : control.value;
    // Each write repaints the row, and a drag calls this for every frame.
    if (this.shown === value) return;
    this.shown = value;
    this.speak(value);
    if (!this.typing) text.value = control.optional && !value ? "" : fieldText(value);
    if (pending(control.key)) return;
    /** @param {number} v */
    const position = (v) => (control.log ? Math.log10(v || control.low) : v);
    range.min = String(Math.min(position(control.low), position(value)));
    range.max = String(Math.max(position(control.high), position(value)));
    range.value = String(position(value));
  }
}
