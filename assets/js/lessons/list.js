// The list of lessons, and handing in what was done.

import { publicAddress } from "../base/address.js";
import { $, $$, download, html, icon, textIn } from "../base/dom.js";
import { recall, remember } from "../base/memory.js";
import { store } from "../base/store.js";
import { send } from "../server/channel.js";
import { startLesson } from "./card.js";
import { forgetProgress, progressOf, recordId, recordOf } from "./progress.js";

export function mountList() {
  $("#lessons").addEventListener("click", () => {
    if (store.work) return $("#work-dialog").showModal();
    drawList();
    $("#lessons-dialog").showModal();
    $$("#lessons-dialog a:not(.done)")[0]?.focus();
  });
  $("#forget").addEventListener("click", async () => {
    if (!confirm("Forget all your results and predictions in this browser?")) return;
    // An open lesson that is solved would be recorded again at once.
    await send({ action: "leave" });
    forgetProgress();
    drawList();
  });
  $("#hand-in").addEventListener("click", async () => {
    $("#student").value = recall("student") ?? "";
    await handIn();
    $("#lessons-dialog").close();
    $("#hand-in-dialog").showModal();
  });
  $("#student").addEventListener("input", () => {
    remember("student", $("#student").value);
    handIn();
  });
  $("#work-save").addEventListener("click", async () => {
    const { text, fileName } = await handIn();
    if (text && fileName) download(fileName, new Blob([text], { type: "application/json" }));
  });
}

function drawList() {
  const { lessons, coreTime } = store.page;
  $("#core-time").textContent = coreTime;
  const items = lessons.map(([name, title, core]) => {
    const { done } = progressOf(name);
    const link = html(
      "a",
      { href: `#lesson=${encodeURIComponent(name)}`, class: done ? "done" : "" },
      textIn("span", title),
      core ? html("small", {}, "core") : "",
      ...(done ? [icon("check"), html("span", { class: "unseen" }, " (done)")] : []),
    );
    link.addEventListener("click", (event) => {
      if (event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      $("#lessons-dialog").close();
      startLesson(name);
    });
    return html("li", {}, link);
  });
  $("#lesson-list").replaceChildren(...items);
}

async function handIn() {
  const results = store.page.lessons.map(([lesson, title]) => ({ lesson, title, ...recordOf(lesson) }));
  const [name, time] = [$("#student").value.trim(), new Date().toISOString().replace(/\.\d+/, "")];
  const reply = await send({ action: "hand-in", name, record: recordId(), time, results }, "hand-in");
  if (reply.word === undefined) return reply;
  $("#work-link").value = reply.word && `${publicAddress()}#work=${reply.word}`;
  $("#hand-in-count").textContent = reply.summary ?? "";
  return reply;
}
