// The card of the lesson under way. The server judges the task.

import { $, $$, button, html, icon, setText, textIn } from "../base/dom.js";
import { isForgetful } from "../base/memory.js";
import { isNew, on, store, update } from "../base/store.js";
import { send } from "../server/channel.js";
import { reducedMotion } from "../watch/clock.js";
import { isBorrowed, isUntouched, noteOpening } from "./credit.js";
import { keepAttempt, keepPrediction, keepSighting, mayPredict, progressOf, recordOf } from "./progress.js";
import { elementsOf } from "./prose.js";
import { showOutcome, showStart, showTask } from "./sight.js";

// All that could give a question's answer away. It waits for the guess.
const REVEALING = "#screens, #sidebar, [data-group=lesson], #surface, #hand, #tab-row, #transport, #stair-slider";
const BORROWED = "This solution came with the link. Restart to find it yourself.";
const EARLIER = "Solved earlier. Restart to do it again.";
const SEEN_IN_LINK = "Opened a link that held a solution.";
const TRIED_OUTSIDE = "Tried it outside the lesson, before any guess.";
const NOT_KEPT = "This browser will forget your work here. Hand it in before you leave the page.";

/** Whether the task was solved since it opened, and whether it counts as solved from before. */
let [passed, earlier] = [false, false];
/** The lesson that the student has chosen to take from its start, even if it was done. */
let afresh = "";
/** The lesson that was left with its question open, until another scenario is opened. */
let unanswered = "";

/** @param {string} name */
export async function startLesson(name) {
  afresh = name;
  await send({ action: "lesson", name });
  update({ phase: null });
  $("#lesson").focus({ preventScroll: true });
}

const position = () => store.page.lessons.findIndex(([name]) => name === store.page.lesson?.name);
const following = () => store.page.lessons[position() + 1]?.[0];

export function mountCard() {
  $("#lesson-leave").addEventListener("click", async () => {
    await send({ action: "leave" });
    $("#lessons").focus();
  });
  $("#lesson-restart").addEventListener("click", () => startLesson(store.page.lessons[position()][0]));
  $("#reset").addEventListener("click", () => (afresh = store.page.lesson?.name ?? ""));
  $("#lesson-next").addEventListener("click", async () => {
    if (following()) return startLesson(following());
    await send({ action: "leave" });
    $("#lessons").click();
  });
  $("#lesson-help").addEventListener("click", () => showHint(Boolean($("#lesson-hint").hidden)));
  on("page work", drawCard);
  on("page work exact", drawVerdict);
}

/** @param {boolean} shown */
function showHint(shown) {
  $("#lesson-help").setAttribute("aria-expanded", shown);
  $("#lesson-hint").hidden = !shown;
  if (shown) setText($("#lesson-spoken"), $("#lesson-hint").innerText);
}

function drawCard() {
  const { lesson, lessons, openings } = store.page;
  if (isNew("opening", openings)) unanswered = "";
  // A lesson that is left keeps its scenario open, and whoever tries that out has no guess left.
  if (unanswered && !lesson && store.page.canReset) keepSighting(unanswered, TRIED_OUTSIDE);
  // Reset and Restart also count as openings, and take the task back to its start.
  if (!isNew("card", lesson?.name, openings, store.work)) return;
  $("#lesson").hidden = $("#lesson-outcome").hidden = !lesson;
  if (!lesson) return setAsking(false);
  [passed, earlier] = [false, recordOf(lesson.name).done && lesson.name !== afresh];
  noteOpening(lesson.name);
  setText($("#lesson-count"), `${position() + 1}/${lessons.length}`);
  setText($("#lesson-title"), lesson.title);
  setText($("#lesson-next"), following() ? "Next lesson" : "Finish");
  setText($("#lesson-spoken"), "");
  const { text, instruction: task, hint, success } = lesson;
  for (const [part, prose] of Object.entries({ text, task, hint, success })) {
    $(`#lesson-${part}`).replaceChildren(...elementsOf(prose));
  }
  showHint(false);
  drawChecks(lesson.goals.map((goal) => ["pending", goal, "…"]));
  drawPrediction(lesson);
  showStart();
}

/**
 * The question stands in the task's place until it is answered. The reply waits for the result.
 * @param {Lesson} lesson
 */
function drawPrediction(lesson) {
  const { question = [], answers = [] } = lesson.prediction ?? {};
  const { prediction } = progressOf(lesson.name);
  const chosen = answers.find(({ text }) => text === prediction);
  const asking = answers.length > 0 && mayPredict(lesson.name);
  setAsking(asking);
  unanswered = asking ? lesson.name : "";
  $("#lesson-question").replaceChildren(...elementsOf(question));
  const buttons = answers.map(({ text }) => button({}, () => predict(lesson, text), textIn("span", text)));
  $("#lesson-answers").replaceChildren(...buttons);
  const said = textIn("p", `${store.work ? "Predicted" : "You predicted"}: “${chosen?.text}”.`);
  $("#lesson-reply").replaceChildren(...(chosen ? [said, ...elementsOf(chosen.reply)] : []));
  // Not before the guess, which the animation would give away.
  if (lesson.play && !asking && !reducedMotion.matches) update({ playing: true });
}

/** @param {boolean} asking */
function setAsking(asking) {
  $("#lesson").classList.toggle("asking", asking);
  for (const part of $$(REVEALING)) part.inert = asking;
  if (asking && store.playing) update({ playing: false });
}

/** @type {(lesson: Lesson, answer: string) => void} */
function predict(lesson, answer) {
  keepPrediction(lesson.name, answer);
  drawPrediction(lesson);
  $("#lesson").focus({ preventScroll: true });
  setText($("#lesson-spoken"), $("#lesson-task").innerText);
  showTask();
}

function drawVerdict() {
  const { page, exact } = store;
  if (!page.lesson) return;
  const current = exact?.revision === page.revision && exact.verdict?.openings === page.openings;
  const verdict = current ? exact.verdict : null;
  const borrowed = Boolean(verdict && isBorrowed(verdict));
  const justPassed = !passed && !borrowed && Boolean(verdict?.passed);
  // Once done it stays done, so that the student can go on playing.
  passed ||= justPassed;
  const done = passed || earlier;
  $("#lesson").dataset.passed = $("#lesson-outcome").dataset.passed = String(done);
  $("#lesson-outcome").classList.toggle("earlier", earlier && !passed);
  $("#lesson-done").hidden = !done;
  $("#lesson-help").hidden = done || !page.lesson.hint.length;
  if (!verdict) return;
  const goals = verdict.checks.map(({ label, met, value }) => [
    met ? "check" : "pending",
    label,
    value.replace(/^-/, "−"),
  ]);
  const reminders = verdict.reminders.map((reminder) => ["close", `${reminder} Undo, or restart.`, ""]);
  if (passed) drawChecks(goals);
  else if (earlier) drawChecks([["check", EARLIER, ""]]);
  else if (borrowed) drawChecks([["pending", BORROWED, ""]]);
  else drawChecks(reminders.length ? reminders : goals);

  const summary = [...goals.map(([, label, value]) => `${label}: ${value}`), ...verdict.reminders];
  if (borrowed) keepSighting(page.lesson.name, SEEN_IN_LINK);
  else if (verdict.passed || !isUntouched()) keepAttempt(page.lesson.name, verdict.passed, summary.join("; "));
  if ($("#lesson").classList.contains("asking") && !mayPredict(page.lesson.name)) drawPrediction(page.lesson);
  if (!justPassed) return;
  setText($("#lesson-spoken"), `Done. ${$("#lesson-success").innerText}`);
  if (isForgetful() && isNew("forgetful")) update({ message: NOT_KEPT });
  showOutcome();
}

/** @param {string[][]} lines Each is an icon's name, a label and the present value. */
function drawChecks(lines) {
  const items = lines.map(([mark, label, value]) => {
    const shown = [textIn("span", label, { class: "label" }), value && html("span", { class: "value" }, value)];
    const forScreenReaders = html("span", { class: "unseen" }, mark === "check" ? " (met)" : " (not met)");
    return html("li", { class: mark }, icon(mark), ...shown, forScreenReaders);
  });
  $("#lesson-checks").replaceChildren(...items);
}
