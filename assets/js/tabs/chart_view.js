// The open tab's chart, its caption, and its buttons.

import { send } from "../server/channel.js";
import { ChartDrawing } from "../charts/chart.js";
import { PICTURES } from "../charts/chart_export.js";
import { $, cssColours, setText, spoken } from "../base/dom.js";
import { clamp } from "../base/numbers.js";
import { on, store, update } from "../base/store.js";
import { saveOnClick } from "../server/saving.js";
import { setOption } from "./options.js";

/** @type {ChartDrawing | null} */
let drawing = null;
/** @type {BokehItem[] | null} */
let embedded = null;
let queue = Promise.resolve();

const current = () => (store.tab?.name === store.page?.tab ? store.tab : null);
const isCurrent = () => store.tab?.ticket === store.page.tickets.tab;
const PLOT = {
  subject: () => (store.page.tab === "trace" ? "cycle" : store.page.tab),
  // A sweep that was cancelled never comes. The session then says that there is no plot.
  isCurrent: () => isCurrent() || store.page.stopped,
};
const ink = () => cssColours("text", "muted", "rule");

export function mountChart() {
  // Embedding takes several frames, during which newer data may come.
  on("tab", () => (queue = queue.then(draw).catch(reportError)));
  on("page tab progress tableFit", label);
  on("theme", () => drawing?.colour(ink()));
  new ResizeObserver(magnify).observe($("#chart-box"));
  on("phase page tab", moveCursor);
  saveOnClick($("#save-csv"), PLOT, "csv", async () => {
    const { text } = await send({ action: "csv" });
    return text ? new Blob([text], { type: "text/csv" }) : null;
  });
  for (const [kind, make] of Object.entries(PICTURES)) {
    saveOnClick($(`#save-${kind}`), PLOT, kind, async () => {
      const { tab, skeletons } = store;
      const { error, parameters } = await send({ action: "picture" });
      return tab?.chart && !error ? make(tab.chart, skeletons, parameters) : null;
    });
  }
  $("#enlarge").addEventListener("click", () => setOption("map.covered", !store.options["map.covered"]));
  on("page options", place);
  $("#plots").addEventListener("click", pick);
  $("#sweep button").addEventListener("click", () => send({ action: store.page.stopped ? "resume" : "stop" }));
  $("#paper").addEventListener("click", () => send({ action: "paper" }));
}

/** The plot can take the map's place, and at rest there is no map. A lesson needs its own. */
function place() {
  const { atRest, lesson, hasChart } = store.page;
  const large = Boolean(atRest || (store.options["map.covered"] && !lesson));
  $("#page").classList.toggle("large-plot", large && hasChart);
  $("#enlarge").setAttribute("aria-pressed", large);
  $("#enlarge").hidden = Boolean(atRest || lesson);
}

/** @param {MouseEvent} event */
function pick({ clientX, clientY }) {
  if (!store.drawn?.chart?.pickable || $("#chart").dataset.state === "empty") return;
  drawing?.parts.forEach(({ view }, plot) => {
    const [whole, { left, width, bottom, height }] = [view.el.getBoundingClientRect(), view.frame.bbox];
    const at = [(clientX - whole.left - left) / width, (whole.top + bottom - clientY) / height];
    if (at.every((share) => share >= 0 && share <= 1)) send({ action: "pick", plot, at });
  });
}

async function draw() {
  const { tab, skeletons } = store;
  if (!tab?.chart) return;
  if (embedded !== skeletons) {
    drawing?.remove();
    drawing = null;
    drawing = await ChartDrawing.embed($("#plots"), skeletons);
    embedded = skeletons;
    drawing.colour(ink());
    magnify();
    const { view } = drawing.parts[drawing.parts.length - 1];
    view.repainted.connect(() => measureFrame(view));
  }
  drawing?.fill(tab.chart);
  update({ drawn: tab });
  label();
}

function magnify() {
  const { clientWidth, clientHeight } = $("#chart-box");
  const byRoom = clamp(Math.min(clientWidth / 450, clientHeight / 360), 1, 1.8);
  const byType = store.mode === "present" ? parseFloat(getComputedStyle($("#chart-box")).fontSize) / 14 : 1;
  drawing?.magnify(Math.round(10 * Math.max(byRoom, byType)) / 10);
}

function label() {
  if (!store.page) return;
  const { tab: name, offerPaper } = store.page;
  const tab = current();
  const ready = Boolean(tab?.chart) && store.drawn?.name === name;
  const fresh = store.drawn === tab && isCurrent() && !store.progress;
  const growing = tab?.ticket === undefined && tab?.revision === store.page.revision;
  if (ready) $("#chart").dataset.state = fresh ? "fresh" : growing ? "growing" : "stale";
  else $("#chart").dataset.state = "empty";
  $("#plots").classList.toggle("pickable", Boolean(tab?.chart?.pickable));
  setText($("#chart-title"), tab?.chart?.title ?? "");
  setText($("#chart-caption"), tab?.chart?.caption ?? "");
  setText($("#chart-status"), "share" in store.tableFit && name === "data" ? "Fitting…" : (tab?.error ?? "Computing…"));
  const summary = tab?.chart ? spoken(`${tab.chart.title}. The CSV button gives its numbers.`) : "No plot yet";
  $("#plots").setAttribute("aria-label", summary);
  for (const kind of ["csv", "svg", "png"]) $(`#save-${kind}`).setAttribute("aria-disabled", !ready);
  $("#paper").hidden = !offerPaper;
  showProgress();
}

function showProgress() {
  const { stopped } = store.page;
  $("#sweep").hidden = !(store.progress || stopped);
  $("#sweep progress").hidden = stopped;
  $("#sweep span").hidden = !stopped;
  $("#sweep progress").value = store.progress?.share ?? 0;
  $("#chart-status").hidden = stopped;
  setText($("#sweep button"), stopped ? "Compute" : "Cancel");
}

/**
 * The line that marks the present instant lies above the plots, so playing repaints none.
 * So does the staircase's slider.
 * @param {BokehPlotView} view
 */
function measureFrame(view) {
  if (!store.drawn?.chart) return;
  const { left, width, bottom } = view.frame.bbox;
  const span = width / store.drawn.chart.xLimits[1];
  const below = view.bbox.height - bottom;
  const over = { left: `${left}px`, width: `${width}px`, height: `${view.frame.bbox.height}px`, bottom: `${below}px` };
  for (const [name, value] of Object.entries(over)) $("#chart-box").style.setProperty(`--frame-${name}`, value);
  Object.assign($("#cursor").style, { left: `${left}px`, width: `${span}px`, bottom: `${below}px` });
}

function moveCursor() {
  $("#cursor").hidden = store.page?.tab !== "trace" || store.phase === null;
  $("#cursor").style.translate = `${100 * (store.phase ?? 0)}%`;
}
