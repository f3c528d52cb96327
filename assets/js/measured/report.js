// The Measured tab: its buttons, the fit's progress, and what the fit found.

import { mountBackdrop } from "./backdrop.js";
import { mountChoices } from "./choices.js";
import { mountLines } from "./lines.js";
import { closeMap, mountOpening, openMap, openRecord } from "./opening.js";
import { mountSetup } from "./setup.js";
import { $, html, setText } from "../base/dom.js";
import { on, store, update } from "../base/store.js";
import { send } from "../server/channel.js";

const HIDDEN = "The map is hidden, since this scenario was not made for its axes.";
const PLACE = "Drag 1 and 2 onto a pair of triple points, and L and R along their lines to the next. Then refine.";
const BY_HAND = "The lines are placed by hand, not fitted.";
const CHANGED = "The circuit has changed since the fit, whose values stand below. Refine fits it again.";

export function mountMeasured() {
  mountOpening();
  mountBackdrop();
  mountChoices();
  mountLines();
  mountSetup();
  $("#readout").append($("#no-circuit"));
  $("#readout").before($("#fit-doubts"));
  const actions = {
    "#example-map": () => openMap(null),
    "#close-map": closeMap,
    "#cancel-fit": () => send({ action: "cancel-fit" }),
    "#move-lines": moveLines,
  };
  for (const [button, act] of Object.entries(actions)) $(button).addEventListener("click", act);
  on("page fit movingLines", () => store.page && showState());
  let [report, start] = ["", ""];
  on("page", () => {
    const { measured, startLink } = store.page;
    const now = measured?.outcome?.report ?? "";
    if (now !== report) showReport(now ? JSON.parse(now) : { rows: [], doubts: [], assumed: [] });
    if (startLink !== start && now && !measured?.outcome?.isGuess) update({ movingLines: false });
    [report, start] = [now, startLink];
  });
}

function moveLines() {
  if (!store.page.measured?.outcome) return send({ action: "guess" });
  update({ movingLines: !store.movingLines });
  if (store.movingLines) $(".line-handle").focus();
}

function verdict() {
  const { outcome, changed } = store.page.measured ?? {};
  if (!outcome) return HIDDEN;
  if (outcome.isGuess && !store.page.standIn) return BY_HAND;
  if (changed && !outcome.isGuess) return CHANGED;
  return /** @type {FitReport} */ (JSON.parse(outcome.report)).verdict;
}

function showState() {
  const [{ measured }, { step, share, error }] = [store.page, store.fit];
  $("#page").classList.toggle("no-circuit", store.page.standIn);
  $("#measured").classList.toggle("has-map", Boolean(measured));
  $("#map-name").textContent = measured ? (openRecord()?.name ?? "A simulated example") : "";
  $("#fit-running").hidden = !step;
  setText($("#fit-step"), `${step}…`);
  if (share) $("#fit-progress").setAttribute("value", share);
  else $("#fit-progress").removeAttribute("value");
  $("#fit-error").hidden = !error;
  setText($("#fit-error"), error ?? "");
  $("#fit-result").hidden = !measured || Boolean(step);
  setText($("#fit-verdict"), measured ? verdict() : "");
  setText($("#lines-help"), store.movingLines ? PLACE : "");
  $("#refine").hidden = !measured?.lines;
  $("#fit-view").hidden = !measured?.outcome;
  $("#refine").classList.toggle("primary", store.movingLines);
  $("#fit-map").classList.toggle("primary", Boolean(store.fit.needs) && !store.movingLines);
  $("#move-lines").setAttribute("aria-pressed", store.movingLines);
}

/** @param {Omit<FitReport, "verdict">} report */
function showReport({ rows, points = [], doubts, remarks = [], assumed }) {
  /** @type {(table: HTMLElement, some: string[][]) => void} */
  const fill = (table, some) =>
    table.replaceChildren(
      ...some.map(([name, text]) => {
        // A line may break only after a comma.
        const values = html("td", {}, text.replace(/(?<!,) /g, "\u00a0"));
        return html("tr", {}, html("th", { scope: "row" }, name), values);
      }),
    );
  fill($("#fit-points"), points);
  fill($("#fit-values"), rows);
  for (const [name, texts] of Object.entries({ doubts, remarks, assumed })) {
    $(`#fit-${name}`).replaceChildren(...texts.map((text) => html("li", {}, text)));
  }
  $("#fit-details").hidden = !rows.length;
}
