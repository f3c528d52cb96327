// The Formula tab: one step of the derivation, at the point on the map or as the cycle plays.

import { $, $$, around, html, setText, textIn } from "../base/dom.js";
import { clamp, snap } from "../base/numbers.js";
import { isNew, on, store, update } from "../base/store.js";
import { ARROWS, nudged, onDrag, pixelSize, toPixels } from "../geometry/pixels.js";
import { newGesture } from "../server/channel.js";
import { openTab } from "./clock.js";
import { contour, growingCurve, stateGraph } from "../tabs/derivation_pictures.js";
import { typesetter } from "../tabs/formula.js";
import { setOption } from "../tabs/options.js";

// The kernel's entries are numbered row by row, as if it always had so many columns.
const COLUMNS = 4;

/** @type {MathJax | null} */
let mathJax = null;
/** Typesetting takes longer than a frame of the animation. @type {Map<string, Node>} */
const typeset = new Map();

const isOpen = () => openTab() === "formula";
const option = (/** @type {string} */ name) => store.options[`${store.page.tab}.${name}`];
/** @type {(name: string, value: OptionValue, gesture?: number) => void} */
const set = (name, value, gesture) => setOption(`${store.page.tab}.${name}`, value, gesture);
const content = () => (isOpen() && store.tab?.name === store.page.tab ? store.tab : null);

function currentFrame() {
  const frames = content()?.derivation?.frames;
  return frames?.[Math.round((store.phase ?? 0) * (frames.length - 1))];
}

export function mountDerivation() {
  $$("#steps button").forEach((each, i) => each.addEventListener("click", () => set("step", i + 1)));
  // Playing replaces the table many times between the press and the release of a click.
  $("#derivation").addEventListener("pointerdown", chooseEntry);
  $("#derivation").addEventListener("click", chooseEntry);
  on("phase", () => isOpen() && store.phase !== null && option("point") !== "cycle" && set("point", "cycle"));
  // A drag or Undo takes the point off the cycle, and playing on would put it straight back.
  on("options", () => {
    const isMoved = isOpen() && isNew("derivation point", option("point"));
    if (isMoved && option("point") !== "cycle") update({ playing: false, phase: null });
  });
  on("tab page phase exact", show);
  mountPoint();
  show();
}

/** @param {Event} event */
function chooseEntry(event) {
  const entry = around(event, "[data-entry]")?.dataset.entry;
  if (entry && Number(entry) !== option("entry")) set("entry", Number(entry));
}

/**
 * The readout's result, once it holds the area integral. Until then its `area` is a remark.
 * @param {number} revision
 */
const areaIntegral = (revision) =>
  store.exact?.revision === revision && Number.isFinite(Number(store.exact.area)) ? store.exact : undefined;

async function show() {
  if (!isOpen()) return;
  mathJax ??= await typesetter().catch(() => null);
  if (!mathJax) return update({ message: "The formulas could not be loaded. Open the tab again." });
  const [tab, frame] = [content(), currentFrame()];
  $$("#steps button").forEach((each, i) => each.setAttribute("aria-pressed", i + 1 === option("step")));
  $("#formulas").classList.toggle("stale", tab?.ticket !== store.page.tickets.tab);
  $("#formulas").classList.toggle("refused", Boolean(store.page.biasOnAxis));
  const area = tab?.derivation?.line && areaIntegral(tab.revision);
  const goal = area ? ` The dashed line is the area integral, ${area.charge?.replace("-", "−")}.` : "";
  setText($("#step-words"), (frame?.words ?? tab?.error ?? "Computing…") + goal);
  if (isNew("derivation", frame, tab?.derivation?.line, goal)) drawFrame(frame, tab?.derivation, area?.value);
  if (!isNew("formulas", tab?.formulas)) return;
  const parts = (tab?.formulas ?? []).flatMap(({ text, tex, spoken }) => [textIn("p", text), equation(tex, spoken)]);
  $("#equations").replaceChildren(...parts);
}

/** @type {(tex: string, spoken: string) => HTMLElement} */
function equation(tex, spoken) {
  const picture = typeset.get(tex) ?? mathJax?.tex2svg(tex, { display: true }).querySelectorAll("svg")[0] ?? html("i");
  typeset.set(tex, picture);
  return html("div", { class: "equation", role: "img", "aria-label": spoken }, picture.cloneNode(true));
}

/** @type {(frame?: StepFrame, derivation?: Derivation, area?: number) => void} */
function drawFrame(frame, derivation, area) {
  const focused = $$("[data-entry]").find((each) => each === document.activeElement)?.dataset.entry;
  const parts = [];
  if (frame?.graph) parts.push(stateGraph(frame.graph));
  if (frame?.table) parts.push(table(frame.table, frame.entry));
  for (const { words, diagrams } of frame?.sums ?? []) {
    parts.push(textIn("p", words), html("div", { class: "diagrams" }, ...diagrams.map(diagram)));
  }
  if (frame && derivation?.line) parts.push(growingCurve(derivation.line, derivation.frames.indexOf(frame), area));
  $("#derivation").replaceChildren(...parts);
  $$(`[data-entry="${focused}"]`)[0]?.focus();
}

/** @param {Contour} each */
function diagram(each) {
  const sum = each.tex ? [equation(each.tex, "An integral over omega"), html("figcaption", {}, each.value ?? "")] : [];
  return html("figure", {}, contour(each), ...sum);
}

/**
 * With a `chosen` entry, each number is a button that chooses it.
 * @type {(rows: string[][], chosen?: number[]) => HTMLElement}
 */
function table([headings, ...rows], chosen) {
  /** @type {(text: string, row: number, column: number) => Node | string} */
  const entry = (text, row, column) => {
    if (!chosen) return text;
    const state = { "aria-pressed": row === chosen[0] && column === chosen[1], "data-entry": row * COLUMNS + column };
    return html("button", { type: "button", ...state }, text);
  };
  const body = rows.map(([name, ...cells], row) =>
    html("tr", {}, textIn("th", name), ...cells.map((text, column) => html("td", {}, entry(text, row, column)))),
  );
  return html("table", {}, html("tr", {}, ...headings.map((text) => textIn("th", text))), ...body);
}

/** The point on the map. In the last step it stays on the cycle. */
function mountPoint() {
  const label = "Point of the derivation. Arrow keys move it, further with Shift.";
  const knob = html("div", { id: "derivation-point", tabindex: 0, role: "application", "aria-label": label });
  $("#map-chrome").append(knob);
  const chosen = () => String(option("point")).split(",").map(Number);
  let gesture = 0;
  /** @param {Vector} point */
  const moveTo = (point) => {
    const inView = point.map((value, k) => {
      const [[low, high], pixel] = [store.view[k], pixelSize()[k]];
      return snap(clamp(value, low + pixel, high - pixel), pixel);
    });
    set("point", String(inView), gesture);
  };
  /** A dragged point does not wait for the session's answer. */
  const place = () => {
    const isChosen = !content()?.derivation?.line && chosen().length === 2;
    const isInView =
      isChosen && chosen().every((value, k) => value === clamp(value, store.view[k][0], store.view[k][1]));
    return isInView ? chosen() : currentFrame()?.point;
  };
  const follow = () => {
    const point = isOpen() && store.page.sketch && store.frame && place();
    knob.hidden = !point;
    knob.inert = Boolean(content()?.derivation?.line);
    if (point) knob.style.transform = `translate(${toPixels(point).map((at) => `${at}px`)})`;
  };
  on("tab page phase options view frame", follow);
  follow();
  onDrag(knob, () => (gesture = newGesture()), moveTo);
  knob.addEventListener("focus", () => (gesture = newGesture()));
  knob.addEventListener("keydown", (event) => {
    const point = event.key in ARROWS && place();
    if (!point) return;
    event.preventDefault();
    // The cycle's own keys must not act too.
    event.stopPropagation();
    moveTo(nudged(point, event));
  });
}
