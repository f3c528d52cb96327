// A student's work, as the teacher sees it. While it is open, nothing is remembered.

import { $, html, icon, textIn } from "../base/dom.js";
import { on, store, update } from "../base/store.js";
import { send } from "../server/channel.js";
import { disown } from "./progress.js";

export function mountReview() {
  on("page", () => {
    const { work } = store.page.reply;
    if (!work) return;
    disown(work);
    update({ work });
    $("#work-dialog").showModal();
  });
  on("work", draw);
  $("#work-close").addEventListener("click", async () => {
    await send({ action: "leave" });
    update({ work: null });
  });
}

function draw() {
  const { work } = store;
  $("#lessons span").textContent = work ? "Student’s work" : "Lessons";
  if (!work) return $("#work-dialog").close();
  $("#work-title").textContent = work.name ? `Work of ${work.name}` : "A student’s work";
  $("#work-count").textContent = work.summary;
  $("#work-table tbody").replaceChildren(...work.results.map((result) => row(result, work.word)));
}

/** @type {(result: MarkedResult, word: string) => HTMLElement} */
function row({ lesson, title, done, state, prediction, mark, rightChoices, checks, link }, word) {
  const known = store.page.lessons.some(([name]) => name === lesson);
  // A lesson that this server lacks still has its scenario.
  const address = new URLSearchParams({ work: word, ...(known && { lesson }), s: link });
  const name = link ? textIn("a", title, { href: `#${address}` }) : textIn("span", title);
  if (link) name.addEventListener("click", () => $("#work-dialog").close());
  const words = done ? [icon("check"), "Done"] : [state ? "Begun" : "–"];
  const outcome = html("td", {}, html("span", { class: done ? "done" : "" }, ...words), textIn("small", checks));
  const remarks = { right: "Right", wrong: `Wrong. Right is: ${rightChoices.join(", or ")}`, unmarked: "Not marked" };
  const predicted = textIn("td", prediction);
  if (mark) predicted.append(textIn("small", remarks[mark], { class: mark }));
  return html("tr", {}, html("th", { scope: "row" }, name), outcome, predicted);
}
