// The teacher's guide, which the session makes from the lessons (app/views/guide.py).

import { isPublic, publicAddress } from "../base/address.js";
import { $, $$, html, textIn } from "../base/dom.js";
import { store } from "../base/store.js";
import { send } from "../server/channel.js";
import { typesetter } from "../tabs/formula.js";
import { elementsOf } from "./prose.js";

/** @type {GuideEntry[]} */
let entries = [];

export function mountGuide() {
  $("#guide").addEventListener("click", async () => {
    const { guide } = await send({ action: "guide" });
    for (const dialog of document.querySelectorAll("dialog")) dialog.close();
    if (!guide) return;
    const address = isPublic() ? publicAddress() : "of this file on your course platform";
    for (const place of $$(".guide-address")) place.textContent = address;
    $("#guide-time").textContent = `${store.page.coreTime} ${guide.time}`;
    entries = guide.entries;
    draw();
    $("#guide-dialog").showModal();
  });
  $("#guide-kind").addEventListener("change", draw);
  $("#guide-print").addEventListener("click", async () => {
    // The formulas asked for the typesetter first, so they are in place when this goes on.
    if ($("#guide-entries").querySelector(".formula")) await typesetter().catch(() => null);
    setTimeout(print);
  });
  // A link in a lesson's text may lead to another lesson, which the guide would hide.
  addEventListener("hashchange", () => $("#guide-dialog").close());
}

function draw() {
  const worksheet = $("#guide-dialog").classList.toggle("worksheet", $("#guide-kind").value === "questions");
  // A task often gives its lesson's answer away, so all predictions come first, on their own pages.
  $("#guide-entries").replaceChildren(...(worksheet ? [sheet(true), sheet(false)] : entries.map(section)));
}

/** @param {boolean} predictions */
function sheet(predictions) {
  const sections = entries.flatMap((entry, index) => {
    const parts = entry.questions.filter(([term]) => (term === "Prediction") === predictions);
    return parts.length ? [section({ ...entry, parts }, index)] : [];
  });
  return html("div", { class: "sheet" }, ...sections);
}

/** @type {(entry: GuideEntry, index: number) => HTMLElement} */
function section({ title, facts, parts }, index) {
  const heading = html("h3", {}, textIn("span", `${index + 1}. ${title}`), html("small", { class: "muted" }, facts));
  const terms = parts.flatMap(([term, prose]) => [html("dt", {}, term), html("dd", {}, ...elementsOf(prose))]);
  return html("section", {}, heading, html("dl", {}, ...terms));
}
