// The Measured tab: its buttons, the fit's progress, and what the fit found.

import { mountBackdrop } from "./backdrop.js";
import { mountChoices } from "./choices.js";
import { isProposal, mountLines } from "./lines.js";
import { closeMap, mountOpening, openMap, openRecord } from "./opening.js";
import { mountPointing, startPointing, stopPointing } from "./pointing.js";
import { fit, mountSetup } from "./setup.js";
import { $, $$, listValues, setText, textIn } from "../base/dom.js";
import { isNew, on, store, update } from "../base/store.js";
import { send } from "../server/channel.js";
import { setOption } from "../tabs/options.js";

const HIDDEN = "The map is hidden, since this scenario was not made for its axes.";
const PLACE = "Drag 1 and 2 onto a pair of triple points, and L and R along their lines to the next. Then refine.";
const POINT = "Click or tap both triple points of one crossing: two close neighbours, where lines meet or spots show.";
const POINT_MORE = "You can still pan and zoom. By keyboard, the arrow keys move a cross, and Enter marks.";
const ASK = "Are these lines right?";
const BY_HAND = "The lines are placed by hand, not fitted.";
const NOT_CONFIRMED = "No fit confirms these lines: they are placed by hand, and the charging energies are guesses.";
const CHANGED = "The circuit has changed since the fit, whose values stand below. Refine fits it again.";

export function mountMeasured() {
  mountOpening();
  mountBackdrop();
  mountChoices();
  mountLines();
  mountPointing();
  mountSetup();
  $("#readout").append($("#no-circuit"));
  $("#tab").append($("#nothing-yet"));
  $("#readout").before($("#fit-doubts"));
  const actions = {
    "#example-map": () => openMap(null),
    "#close-map": closeMap,
    "#cancel-fit": () => send({ action: "cancel-fit" }),
    "#accept-fit": accept,
    "#point": point,
    "#move-lines": moveLines,
  };
  for (const [button, act] of Object.entries(actions)) $(button).addEventListener("click", act);
  for (const button of $$("#compare button"))
    button.addEventListener("click", () => compare(button.dataset.layer ?? ""));
  on("page fit movingLines marks", () => store.page && showState());
  on("page", () => {
    if (isNew("fit report", shownReport())) showReport(shownReport());
    if (isNew("start of the lines", store.page.startLink)) update({ movingLines: false });
  });
}

async function accept() {
  await send({ action: "accept-fit" });
  // The pressed button is gone, and the keyboard must not lose its place.
  $("#refine").focus({ preventScroll: true });
}

/** Where the map is hidden, a stand-in circuit first gives it its axes. */
const mapShows = async () => Boolean(store.page.measured?.outcome) || !(await send({ action: "guess" })).error;

async function point() {
  if (store.marks) stopPointing();
  else if (await mapShows()) startPointing();
}

async function moveLines() {
  if (!(await mapShows())) return;
  update({ movingLines: !store.movingLines });
  if (store.movingLines) $(".line-handle").focus();
}

/** @param {string} layer */
function compare(layer) {
  setOption("map.layer", layer);
  // The session holds only the last fit's signal. After Undo to an earlier one, a search makes it anew.
  if (!store.page.layers.includes(layer)) fit({});
}

/** A proposal's values are not shown until it is accepted, and never for lines that were moved. */
function shownReport() {
  const outcome = store.page.measured?.outcome;
  if (outcome && !outcome.isGuess) return /** @type {FitReport} */ (JSON.parse(outcome.report));
  return { rows: [], doubts: outcome && !store.page.standIn ? [NOT_CONFIRMED] : [], assumed: [] };
}

function verdict() {
  const { outcome, changed } = store.page.measured ?? {};
  if (!outcome) return HIDDEN;
  if (isProposal()) return ASK;
  if (outcome.isGuess && !store.page.standIn) return BY_HAND;
  if (changed && !outcome.isGuess) return CHANGED;
  return /** @type {FitReport} */ (JSON.parse(outcome.report)).verdict;
}

function showState() {
  const [{ measured }, { step, share, error }] = [store.page, store.fit];
  $("#page").classList.toggle("no-circuit", store.page.standIn);
  setText(
    $("#no-circuit"),
    `None yet: ${isProposal() ? "the lines are only proposed" : "no circuit is fitted to this map"}.`,
  );
  $("#measured").classList.toggle("has-map", Boolean(measured));
  $("#map-name").textContent = measured ? (openRecord()?.name ?? "A simulated example") : "";
  $("#fit-running").hidden = !step;
  setText($("#fit-step"), `${step}…`);
  if (share) $("#fit-progress").setAttribute("value", share);
  else $("#fit-progress").removeAttribute("value");
  $("#fit-error").hidden = !error;
  setText($("#fit-error"), error ?? "");
  $("#fit-result").hidden = !measured || Boolean(step);
  if (measured) showOffers(measured);
}

/**
 * The next step stands first, and the others wait under "More ways to fit".
 * @param {MeasuredMessage} measured
 */
function showOffers({ outcome, lines }) {
  const [{ standIn, layer }, { movingLines, marks }, { needs }] = [store.page, store, store.fit];
  const asking = isProposal() && !marks && !movingLines;
  $("#fit-result").classList.toggle("asking", asking);
  $("#fit-result").classList.toggle("pointing", Boolean(marks));
  setText($("#fit-verdict"), marks ? POINT : movingLines ? PLACE : verdict());
  const why = asking && outcome ? JSON.parse(outcome.report).unconfirmed : "";
  setText($("#fit-why"), marks ? POINT_MORE : why);
  for (const button of $$("#compare button")) button.setAttribute("aria-pressed", button.dataset.layer === layer);
  setText($("#point"), marks ? "Cancel" : asking ? "No, let me point" : "Point at a crossing");
  $("#point").classList.toggle("primary", standIn && !(asking || marks || movingLines || needs));
  $("#refine").hidden = !lines || Boolean(marks) || (standIn && !movingLines);
  $("#refine").classList.toggle("primary", movingLines);
  $("#fit-view").hidden = !outcome;
  setText($("#fit-map"), needs ? "Fit" : "Fit afresh");
  $("#fit-map").classList.toggle("primary", Boolean(needs) && !movingLines);
  $("#move-lines").setAttribute("aria-pressed", movingLines);
}

/** @param {Omit<FitReport, "verdict">} report */
function showReport({ rows, points = [], doubts, remarks = [], assumed }) {
  // A line may break only after a comma.
  const unbroken = (/** @type {string[]} */ [name, text]) => [name, text.replace(/(?<!,) /g, "\u00a0")];
  listValues($("#fit-points"), points.map(unbroken));
  listValues($("#fit-values"), rows.map(unbroken));
  for (const [name, texts] of Object.entries({ doubts, remarks, assumed })) {
    $(`#fit-${name}`).replaceChildren(...texts.map((text) => textIn("li", text)));
  }
  $("#fit-details").hidden = !rows.length;
}
