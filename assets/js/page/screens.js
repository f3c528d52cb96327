// The three screens, which the session knows; and presenting and embedding, which only the page does.

import { $, $$ } from "../base/dom.js";
import { lessonHides, on, shownLesson, store, update } from "../base/store.js";
import { send } from "../server/channel.js";

export function mountScreens() {
  const buttons = $$("#screens button");
  for (const button of buttons) {
    button.addEventListener("click", () => send({ action: "screen", name: button.dataset.screen ?? "" }, "screen"));
  }
  $("#lab-drive").addEventListener("click", () => send({ action: "control", key: "speed", value: "driven" }));
  $("#lab-circuit").addEventListener("click", () => send({ action: "preset", name: "circuit" }));
  on("page", () => {
    const { screen, driven, lesson, tab, atRest = false } = store.page;
    for (const button of buttons) button.setAttribute("aria-pressed", button.dataset.screen === screen);
    $("#lab-hint").hidden = screen !== "lab" || driven || atRest;
    $("#page").classList.toggle("at-rest", atRest);
    $("#sidebar").hidden = Boolean(shownLesson()?.controls);
    $("#page").classList.toggle("in-lesson", Boolean(lesson));
    $("#page").dataset.hidden = shownLesson()?.hidden.join(" ") ?? "";
    const withError = driven && tab !== "hand" && !lessonHides("error") && !lessonHides("map");
    $("#page").classList.toggle("driven", driven);
    $("#page").classList.toggle("lesson-with-error", Boolean(lesson) && withError);
  });

  $("#present").addEventListener("click", () => update({ mode: store.mode === "present" ? "" : "present" }));
  $("#drawer").addEventListener("click", () => {
    $("#drawer").setAttribute("aria-expanded", $("#page").classList.toggle("drawer-open"));
  });
  on("mode", () => {
    document.documentElement.dataset.mode = store.mode;
    $("#present").setAttribute("aria-pressed", store.mode === "present");
  });
}
