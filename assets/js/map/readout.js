// The charge: the server's exact value when it matches the screen, else the browser's estimate.

import { $, html, setText } from "../base/dom.js";
import { liveCharge } from "../geometry/live_charge.js";
import { on, store } from "../base/store.js";

const STATUS = {
  live: "Live estimate from the map",
  waiting: "Computing…",
  failed: "No result: see the notice",
};

export function mountReadout() {
  on("page exact draft table surroundings late", draw);
}

function meaning({ value, charge }) {
  if (Number(charge) === 0) return "No net transfer";
  return value > 0 ? "Electrons move left → right" : "Electrons move right → left";
}

function draw() {
  const { page, exact, draft } = store;
  if (!page) return;
  const overdue = store.late?.changes;
  const fresh = !overdue && exact?.revision === page.revision && (!draft || draft.revision === page.revision);
  const live = fresh || overdue ? null : liveCharge();
  const state = fresh ? (exact.charge ? "exact" : "failed") : live ? "live" : "waiting";
  if ($("#readout").dataset.state !== state) $("#readout").dataset.state = state;
  setText($("#relation"), state === "exact" ? "=" : "≈");
  // Beyond the tables the server follows the drag, a moment behind; that value is shown faded.
  const lagging = !overdue && draft && exact?.charge && page.revision - exact.revision < 3 ? exact.charge : "…";
  setText($(".pumped-charge"), { exact: exact?.charge, live, waiting: lagging, failed: "…" }[state]);
  setText($("#status"), overdue ? "Waiting for the server…" : (STATUS[state] ?? meaning(exact)));
  $("#routes").classList.toggle("stale", !fresh);
  $("#driven").hidden = !page.driven;
  $("#driven").classList.toggle("stale", !(fresh && exact.driven));
  if (!fresh) return;
  setText($("#readout-title"), page.driven ? "Adiabatic charge per cycle" : "Pumped charge per cycle");
  if (exact.driven?.target) setText($("#error-title"), `Error, for Q = ${exact.driven.target}`);
  for (const cell of exact.driven ? document.querySelectorAll("#driven dd") : []) {
    // A circuit has a current in pA; in reduced units the variance takes its place.
    const key = cell.dataset.value;
    cell.parentNode.hidden = key === (exact.driven.current ? "variance" : "current");
    setText(cell, exact.driven[key] ?? "");
  }
  for (const route of ["area", "line", "weak"]) setText($(`#${route}`), exact[route] ?? "");
  setText($("#spoken"), exact.charge ? `Pumped charge ${exact.charge} electrons per cycle` : "");
  const list = $("#notices");
  while (list.children.length > exact.notices.length) list.lastChild.remove();
  exact.notices.forEach((notice, i) => setText(list.children[i] ?? list.appendChild(html("li")), notice));
}
