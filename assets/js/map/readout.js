// The charge: the server's exact value when it matches the screen, else the browser's estimate.

import { $, $$, setText } from "../base/dom.js";
import { listNotices } from "../base/notices.js";
import { liveCharge } from "../geometry/live_charge.js";
import { on, store } from "../base/store.js";

let latest = { revision: -Infinity, text: "…" };

export function mountReadout() {
  on("exact", () => {
    const text = store.exact && store.page && largeNumber(store.exact).text;
    if (store.exact && text) latest = { revision: store.exact.revision, text };
  });
  on("page exact draft pulses table surroundings late", draw);
}

/** The server's result, if it is that of the cycle on the screen. */
function freshResult() {
  const { page, exact, draft, pulses, late } = store;
  const editing =
    pulses &&
    String([pulses.vertices, pulses.durations]) !== String([page.timeline?.vertices, page.timeline?.durations]);
  const fresh =
    !editing && !late?.changes && exact?.revision === page.revision && (!draft || draft.revision === page.revision);
  return fresh ? exact : null;
}

/**
 * The large number of a result: a driven pump's own charge, which comes later than the adiabatic one.
 * @param {ChargeMessage} result
 */
function largeNumber(result) {
  const { charge, value, driven, current } = result;
  if (current) return { ready: true, text: current.split(" ")[0], value: parseFloat(current) };
  if (!awaitsDriven(result)) return { ready: true, text: charge, value };
  return { ready: Boolean(driven), text: driven?.figures?.["driven charge"], value: driven?.value };
}

/**
 * Whether a driven result belongs to this message. It does unless there is no drive, or all has failed.
 * @param {ChargeMessage} result
 */
const awaitsDriven = ({ charge, driven, notices }) =>
  store.page.driven && Boolean(charge || driven || (store.page.biasOnAxis && !notices.length));

/** The large number and a drive's error, once the server has had its say on the cycle on the screen. */
export function exactCharge() {
  const result = freshResult();
  const { ready, text, value = 0 } = result ? largeNumber(result) : { ready: false };
  return ready ? { text, value, error: result?.driven?.figures?.error } : null;
}

/** @type {(text: string, value?: number) => string} */
function meaning(text, value = 0) {
  if (Number(text) === 0) return "No net transfer";
  const direction = value > 0 ? "left → right" : "right → left";
  const count = Math.round(100 * Math.abs(value));
  // A student's first question is what a part of an electron could be.
  const average = store.page.screen !== "lab" && !store.page.atRest && count > 0 && count < 99;
  return average
    ? `${count} ${count === 1 ? "electron" : "electrons"} in 100 cycles, ${direction}`
    : `Electrons move ${direction}`;
}

/** @param {ChargeMessage | null} result */
function headline(result) {
  const { ready, text, value } = result ? largeNumber(result) : { ready: false };
  if (text) return { state: "exact", number: text, status: meaning(text, value) };
  if (ready) return { state: "failed", number: "…", status: "No result: see the notice" };
  if (store.late?.changes) return { state: "waiting", number: "…", status: "Waiting for the answer…" };
  const live = liveCharge();
  if (live) return { state: "live", number: live, status: "Live estimate from the map" };
  // Where the tables cannot tell, the server follows the drag a moment behind; that value is shown faded.
  const recent = (store.draft || store.pulses) && store.page.revision - latest.revision < 12;
  return { state: "waiting", number: recent ? latest.text : "…", status: "Computing…" };
}

function draw() {
  if (!store.page) return;
  const result = freshResult();
  const { state, number, status } = headline(result);
  if ($("#readout").dataset.state !== state) $("#readout").dataset.state = state;
  const { driven, atRest } = store.page;
  setText($("#readout-title"), atRest ? "Direct current" : `${driven ? "Driven" : "Pumped"} charge per cycle`);
  if (result?.current) setText($("#current-unit"), result.current.replace(/^\S+ /, ""));
  for (const part of $$("[data-at-rest]")) part.hidden = part.dataset.atRest !== String(Boolean(atRest));
  setText($("#relation"), state === "exact" ? "=" : "≈");
  setText($(".pumped-charge"), number);
  setText($("#status"), status);
  $("#solving").hidden = result?.progress === undefined;
  $("#solving").value = result?.progress ?? 0;
  $("#check").hidden ||= Boolean(store.page.biasOnAxis);
  $("#check").classList.toggle("stale", !result);
  $("#driven").hidden = !store.page.driven;
  $("#driven").classList.toggle("stale", !result?.driven?.figures);
  if (result) drawDetails(result);
  // During a drag the error and the current follow a moment behind, as the charge does.
  else if (store.draft && store.exact?.driven?.figures) drawDriven(store.exact.driven, store.exact.driven.figures);
}

/** @param {ChargeMessage} result */
function drawDetails(result) {
  const { charge, check, area, line, weak, driven, notices } = result;
  setText($("#check summary"), store.page.driven && charge ? `Slow and without bias, Q = ${charge}` : (check ?? ""));
  for (const [route, text] of Object.entries({ area, line, weak })) setText($(`#${route}`), text ?? "");
  if (awaitsDriven(result) && !driven) return;
  if (driven?.figures) drawDriven(driven, driven.figures);
  const standing = notices.filter(({ weight }) => weight === "standing");
  listNotices($("#notices"), notices.slice(0, notices.length - standing.length));
  listNotices($("#standing ul"), standing);
  $("#standing").hidden = !standing.length;
}

/** @type {(driven: DrivenResult, figures: Record<string, string>) => void} */
function drawDriven({ target, advice = "", budget, seen, seenPulses }, figures) {
  setText($("#error-title"), `Error, for Q = ${target}`);
  for (const cell of $$("#driven dd")) {
    // A circuit has a current in pA; in reduced units the variance takes its place.
    const key = cell.dataset.value ?? "";
    cell.parentElement?.toggleAttribute("hidden", !figures[key] || (key === "variance" && "current" in figures));
    setText(cell, figures[key] ?? "");
  }
  $("#budget").hidden = !budget;
  // Leads with a gap bring so many parts that only those which matter are named.
  const crowded = Boolean(budget && "backtunnelling" in budget);
  for (const name of $$("#budget p span")) {
    const part = name.className;
    const share = budget?.[part] ?? 0;
    $(`#budget-bar .${part}`).style.flexGrow = String(share);
    setText(name, `${name.dataset.name} ${Math.round(100 * share)} %`);
    name.hidden = crowded ? share < 0.005 : share === 0 && !["heat", "haste"].includes(part);
  }
  setText($("#advice"), advice);
  $("#seen-hint").hidden = !seen && !seenPulses;
}
