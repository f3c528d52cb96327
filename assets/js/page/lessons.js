// The list of lessons, and the card of the one under way. The server judges the task.

import { send } from "../server/channel.js";
import { $, html, icon, setText } from "../base/dom.js";
import { recall, remember } from "../base/memory.js";
import { on, store, update } from "../base/store.js";

let name = "";
let passed = false;

/** @param {string} lesson */
async function start(lesson) {
  $("#lessons-dialog").close();
  await send({ action: "lesson", name: lesson });
  passed = false;
  update({ phase: null });
  drawVerdict();
  scrollTo(0, 0);
  $("#lesson").focus({ preventScroll: true });
}

export function mountLessons() {
  $("#lessons").addEventListener("click", list);
  $("#lesson-done").addEventListener("click", () => scrollTo(0, 0));
  $("#lesson-leave").addEventListener("click", () => send({ action: "leave" }));
  $("#lesson-restart").addEventListener("click", () => start(name));
  $("#lesson-next").addEventListener("click", () => (following() ? start(following()) : send({ action: "leave" })));
  $("#lesson-help").addEventListener("click", () => {
    $("#lesson-help").setAttribute("aria-expanded", $("#lesson-help").getAttribute("aria-expanded") !== "true");
    drawVerdict();
  });
  on("page", drawCard);
  on("page exact", drawVerdict);
}

const position = () => store.page.lessons.findIndex(([each]) => each === name);
const following = () => store.page.lessons[position() + 1]?.[0];

function list() {
  const entries = store.page.lessons.map(([each, title]) => {
    const text = html("span");
    const done = recall(`done-${each}`) ? [icon("check"), html("span", { class: "unseen" }, " (done)")] : [];
    const link = html("a", { href: `#lesson=${encodeURIComponent(each)}` }, text, ...done);
    setText(text, title);
    link.addEventListener("click", (event) => {
      if (event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      start(each);
    });
    return html("li", {}, link);
  });
  $("#lesson-list").replaceChildren(...entries);
  $("#lessons-dialog").showModal();
  $("#lesson-list a").focus();
}

function drawCard() {
  const { lesson, lessons } = store.page;
  if (name === (lesson?.name ?? "")) return;
  name = lesson?.name ?? "";
  passed = false;
  $("#lesson").hidden = !lesson;
  if (!lesson) return;
  setText($("#lesson-count"), `${position() + 1} / ${lessons.length}`);
  setText($("#lesson-title"), lesson.title);
  setText($("#lesson-text"), lesson.text);
  setText($("#lesson-task"), lesson.instruction);
  setText($("#lesson-hint"), lesson.hint);
  setText($("#lesson-success"), `Done. ${lesson.success}`);
  setText($("#lesson-next"), following() ? "Next lesson" : "Finish");
  $("#lesson-help").setAttribute("aria-expanded", false);
  $("#lesson-checks").replaceChildren();
}

function drawVerdict() {
  const { page, exact } = store;
  $("#lesson-done").hidden = true;
  if (!page?.lesson) return;
  const verdict = exact?.revision === page.revision ? exact.verdict : null;
  // Once done it stays done, so that the student can go on playing.
  passed ||= Boolean(verdict?.passed);
  if (passed) remember(`done-${name}`, "yes");
  const { hint, success } = page.lesson;
  const helping = $("#lesson-help").getAttribute("aria-expanded") === "true";
  $("#lesson").dataset.passed = String(passed);
  $("#lesson-next").hidden = $("#lesson-done").hidden = !passed;
  $("#lesson-help").hidden = passed || !hint;
  $("#lesson-hint").style.visibility = helping && !passed ? "visible" : "hidden";
  setText($("#lesson-spoken"), passed ? `Done. ${success}` : helping ? hint : "");
  if (!verdict) return;
  const goals = verdict.checks.map(({ label, met, value }) => [
    `${label}: now ${value.replace(/^-/, "−")}`,
    met ? "check" : "pending",
  ]);
  const reminders = verdict.reminders.map((reminder) => [`${reminder} Undo, or restart.`, "close"]);
  const lines = passed ? goals.filter(([, mark]) => mark === "check") : reminders.length ? reminders : goals;
  $("#lesson-checks").replaceChildren(
    ...lines.map(([line, mark]) => {
      const words = html("span");
      setText(words, line);
      return html(
        "li",
        { class: mark },
        icon(mark),
        words,
        html("span", { class: "unseen" }, mark === "check" ? " (met)" : " (not met)"),
      );
    }),
  );
}
