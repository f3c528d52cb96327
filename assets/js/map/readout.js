// The charge: the server's exact value when it matches the screen, else the browser's estimate.

import { $, $$, html, setText } from "../base/dom.js";
import { liveCharge } from "../geometry/live_charge.js";
import { on, store } from "../base/store.js";

export function mountReadout() {
  on("page exact draft table surroundings late", draw);
}

/** The server's result, if it is that of the cycle on the screen. */
function freshResult() {
  const { page, exact, draft, late } = store;
  const fresh = !late?.changes && exact?.revision === page.revision && (!draft || draft.revision === page.revision);
  return fresh ? exact : null;
}

/** @param {ChargeMessage} result */
function meaning({ value = 0, charge }) {
  if (Number(charge) === 0) return "No net transfer";
  return value > 0 ? "Electrons move left → right" : "Electrons move right → left";
}

/** @param {ChargeMessage | null} result */
function headline(result) {
  if (result?.charge) return { state: "exact", number: result.charge, status: meaning(result) };
  if (result) return { state: "failed", number: "…", status: "No result: see the notice" };
  if (store.late?.changes) return { state: "waiting", number: "…", status: "Waiting for the server…" };
  const live = liveCharge();
  if (live) return { state: "live", number: live, status: "Live estimate from the map" };
  // Beyond the tables the server follows the drag, a moment behind; that value is shown faded.
  const { page, exact, draft } = store;
  const lagging = draft && exact && page.revision - exact.revision < 3 ? exact.charge : undefined;
  return { state: "waiting", number: lagging ?? "…", status: "Computing…" };
}

function draw() {
  if (!store.page) return;
  const result = freshResult();
  const { state, number, status } = headline(result);
  if ($("#readout").dataset.state !== state) $("#readout").dataset.state = state;
  setText($("#relation"), state === "exact" ? "=" : "≈");
  setText($(".pumped-charge"), number);
  setText($("#status"), status);
  $("#routes").classList.toggle("stale", !result);
  $("#driven").hidden = !store.page.driven;
  $("#driven").classList.toggle("stale", !result?.driven);
  if (result) drawDetails(result);
}

/** @param {ChargeMessage} result */
function drawDetails({ charge, area, line, weak, driven, notices }) {
  setText($("#readout-title"), store.page.driven ? "Adiabatic charge per cycle" : "Pumped charge per cycle");
  if (driven) drawDriven(driven);
  for (const [route, text] of Object.entries({ area, line, weak })) setText($(`#${route}`), text ?? "");
  setText($("#spoken"), charge ? `Pumped charge ${charge} electrons per cycle` : "");
  // Items are reused, so that a screen reader announces only new ones.
  const items = $$("#notices li");
  for (const spare of items.slice(notices.length)) spare.remove();
  notices.forEach((notice, i) => setText(items[i] ?? $("#notices").appendChild(html("li")), notice));
}

/** @param {Record<string, string>} driven */
function drawDriven(driven) {
  if (driven.target) setText($("#error-title"), `Error, for Q = ${driven.target}`);
  for (const cell of $$("#driven dd")) {
    // A circuit has a current in pA; in reduced units the variance takes its place.
    const key = cell.dataset.value ?? "";
    cell.parentElement?.toggleAttribute("hidden", key === (driven.current ? "variance" : "current"));
    setText(cell, driven[key] ?? "");
  }
}
