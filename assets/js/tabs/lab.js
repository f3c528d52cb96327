// Pinned cycles and the optimiser: their tables, and their outlines on the map.

import { send } from "../server/channel.js";
import { $, $$, button, html, icon, setText, svg } from "../base/dom.js";
import { shared } from "../base/shared.js";
import { toPixels } from "../geometry/pixels.js";
import { outline } from "../geometry/sketch.js";
import { on, onMap, shownLesson, steps, store } from "../base/store.js";

const COLUMNS = [
  ["driven charge", "Driven Q"],
  ["error", "Error"],
  ["worst", "Worst, drifting"],
  ["with cotunnelling", "With cotunnelling"],
  ["hold time", "Hold time"],
];

export function mountLab() {
  for (const action of /** @type {const} */ (["pin", "optimise", "go-on", "apply", "discard"])) {
    $(`#${action}`).addEventListener("click", () => send({ action }));
  }
  on("tab", drawPins);
  on("tab page", () => $("#pin-table").classList.toggle("stale", store.tab?.revision !== store.page?.revision));
  on("optimiser", drawOptimiser);
  drawOptimiser();
  mountHoldTime();
  const group = $("#overlay").appendChild(svg("g"));
  onMap("page view frame optimiser", () => store.frame && drawOutlines(group));
}

function mountHoldTime() {
  $("#measured-hold form").addEventListener("submit", (event) => {
    event.preventDefault();
    send({ action: "hold-time", text: $("#hold-time").value });
  });
  on("page", () => {
    const { screen, timeline, controls } = store.page;
    const noiseIsOff = controls.some(({ key, disabled }) => key === "noise" && disabled);
    $("#measured-hold").hidden = screen !== "lab" || !timeline || Boolean(timeline.sines) || noiseIsOff;
  });
}

/** @type {(table: HTMLElement, rows: ResultRow[], actions?: (row: ResultRow, i: number) => Node[]) => void} */
function fillTable(table, rows, actions = () => []) {
  const columns = COLUMNS.filter(([key]) => rows.some((row) => row.figures?.[key]));
  const titles = columns.map(([, title]) => html("th", { scope: "col" }, title));
  const heading = html("tr", {}, html("td"), ...titles, html("td"));
  const body = rows.map((row, i) => {
    const cells = row.problem
      ? [html("td", { colspan: columns.length }, row.problem)]
      : columns.map(([key]) => html("td", {}, row.figures?.[key] ?? ""));
    return html("tr", {}, html("th", { scope: "row" }, row.name), ...cells, html("td", {}, ...actions(row, i)));
  });
  table.replaceChildren(...(rows.length ? [heading, ...body] : []));
}

function drawPins() {
  if (store.tab?.name !== "pins") return;
  /** @type {(action: "use-pin" | "unpin", name: string, label: string, content: Node | string) => HTMLElement} */
  const pinButton = (action, name, label, content) => {
    const act = () => {
      $("#pin").focus();
      send({ action, name });
    };
    return button({ "aria-label": `${label} ${name}` }, act, content);
  };
  const rows = store.tab.rows ?? [{ name: "", problem: store.tab.error ?? "" }];
  fillTable($("#pin-table"), rows, ({ name }, i) =>
    i ? [pinButton("use-pin", name, "Use", "Use"), pinButton("unpin", name, "Remove", icon("close"))] : [],
  );
}

function drawOptimiser() {
  const { running, progress, rows, error, note, unfinished } = store.optimiser;
  const [focused] = $$("#optimiser button:focus");
  $("#optimise").hidden = Boolean(running || rows);
  $("#apply").hidden = !rows;
  $("#go-on").hidden = !unfinished;
  $("#discard").hidden = !(running || rows);
  $("#optimiser-progress").hidden = !running;
  $("#optimiser-progress").value = progress ?? 0;
  setText($("#discard"), running ? "Cancel" : "Discard");
  let state = note || (rows ? "The new cycle is dashed on the map." : "");
  if (running) state = progress === null ? "Starting…" : "Searching…";
  setText($("#optimiser-status"), error ?? state);
  fillTable($("#optimiser-table"), rows ?? []);
  if (focused?.hidden) $("#optimiser button:not([hidden])").focus();
}

/** @param {SVGElement} group */
function drawOutlines(group) {
  /** @type {(points: Vector[], attributes: Attributes) => SVGElement} */
  const path = (points, attributes) =>
    svg("path", { d: `M${points.map((point) => toPixels(point)).join("L")}Z`, ...attributes });
  const pins = store.page.driven ? store.page.pins : [];
  const shapes = pins.flatMap(([name, x, y], i) => {
    const [left, top] = toPixels([x[0], y[0]]);
    // As in the plots, where the present cycle has the first colour.
    const style = `color: ${shared().seriesColours[i + 1]}`;
    const points = x.map((value, k) => [value, y[k]]);
    const letter = svg("text", { class: "pinned", style, x: left + 6, y: top - 6 }, name.slice(-1));
    return [path(points, { class: "pinned", style }), letter];
  });
  const proposed = !shownLesson() && store.optimiser.sketch;
  if (proposed) shapes.push(path(outline(proposed, steps()), { class: "proposed" }));
  if (shapes.length || group.children.length) group.replaceChildren(...shapes);
}
