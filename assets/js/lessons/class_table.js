// Draws the table of a class and each question's tally, as app/views/classroom.py describes them.

import { $, button, html, icon, textIn } from "../base/dom.js";
import { elementsOf } from "./prose.js";

const SIGNS = { done: "●", begun: "○", right: "✓", wrong: "✗", unmarked: "?" };

/** @typedef {Record<"open" | "remove", (student: Student) => void>} RowActions */

/** @type {(table: ClassTable, actions: RowActions) => void} */
export function drawClass({ summary, columns, students, repeats, faults }, actions) {
  $("#class-summary").textContent = summary;
  $("#class-results").hidden = $("#class-csv").hidden = $("#class-separator").hidden = !students.length;
  $("#class-clear").hidden = !students.length && !faults.length;
  const faultNotes = faults.map(({ source, reason }) => `${source}: ${reason}`);
  drawNotes("#class-faults", "Not counted", faultNotes);
  drawNotes("#class-repeats", "Repeated, and counted once", repeats);
  $("#class-tallies").replaceChildren(...columns.flatMap(tally));
  const headings = [
    ...["Student", "Done", "Right", "Wrong"].map((text) => html("th", { scope: "col" }, text)),
    ...columns.map(({ title }, i) => html("th", { scope: "col", title, "aria-label": title }, String(i + 1))),
  ];
  const totals = columns.map(({ done }) => html("td", {}, String(done)));
  $("#class-table").replaceChildren(
    html("thead", {}, html("tr", {}, ...headings, html("td"))),
    html("tbody", {}, ...students.map((student) => row(student, actions))),
    html("tfoot", {}, html("tr", {}, html("th", { scope: "row", colspan: 4 }, "Done by"), ...totals, html("td"))),
  );
}

/** @type {(selector: string, title: string, notes: string[]) => void} */
function drawNotes(selector, title, notes) {
  $(selector).hidden = !notes.length;
  $(`${selector} summary`).textContent = `${title}: ${notes.length}`;
  $(`${selector} ul`).replaceChildren(...notes.map((note) => html("li", {}, note)));
}

/** @type {(column: ClassColumn, index: number) => HTMLElement[]} */
function tally({ title, known, question, tally: votes }, index) {
  const total = votes.reduce((sum, { count }) => sum + count, 0);
  if (!total) return [];
  const section = html("section", { class: "card" }, textIn("h3", `${index + 1}. ${title}`), ...elementsOf(question));
  const [offered, others] = [votes.filter((each) => each.offered), votes.filter((each) => !each.offered)];
  if (offered.length) section.append(bars(offered, total));
  const why = known ? "these may answer another question" : "this lesson is not among yours";
  if (others.length) section.append(html("p", { class: "muted" }, `Not marked, since ${why}:`), bars(others, total));
  return [section];
}

/** @type {(votes: ClassColumn["tally"], total: number) => HTMLElement} */
function bars(votes, total) {
  const items = votes.map(({ text, count, mark }) => {
    const label = textIn("span", text);
    if (mark === "right" || mark === "wrong") label.prepend(sign(mark), " ");
    const style = `--share: ${(100 * count) / total}%`;
    return html("li", { class: mark, style }, label, html("b", {}, String(count)));
  });
  return html("ul", {}, ...items);
}

/** @param {keyof typeof SIGNS | ""} word */
const sign = (word) => word && html("span", { class: word, role: "img", "aria-label": word }, SIGNS[word]);

/** @type {(student: Student, actions: RowActions) => HTMLElement} */
function row(student, actions) {
  const { score, doubts, cells, handIns } = student;
  const name = student.name || `No name (${handIns[0].source})`;
  const open = button({ title: handIns[0].source }, () => actions.open(student), name);
  const askToRemove = () => confirm(`Take ${name} out of the table?`) && actions.remove(student);
  const remove = button({ "aria-label": `Remove ${name}`, title: "Remove" }, askToRemove, icon("close"));
  return html(
    "tr",
    {},
    html("th", { scope: "row" }, open, ...doubts.map((doubt) => html("small", {}, doubt))),
    ...[score.done, score.right, score.wrong].map((number) => html("td", {}, String(number))),
    ...cells.map((words) => html("td", {}, ...words.map(sign))),
    html("td", {}, remove),
  );
}
