// Tells a first visitor to the plain address what this is, and where to start.

import { ownQuery } from "../base/address.js";
import { $ } from "../base/dom.js";
import { recall, remember } from "../base/memory.js";
import { on, store } from "../base/store.js";
import { startLesson } from "./card.js";

export function mountWelcome() {
  // Whoever follows a link has come for what it holds.
  let wanted = !location.hash && !ownQuery() && !recall("welcomed");
  const draw = () => ($("#welcome").hidden = !wanted || Boolean(store.mode) || store.page?.screen === "lab");
  const dismiss = () => {
    wanted = false;
    remember("welcomed", "yes");
    draw();
  };
  $("#welcome-start").addEventListener("click", () => startLesson(store.page.lessons[0][0]));
  $("#welcome-close").addEventListener("click", () => {
    dismiss();
    $("#lessons").focus();
  });
  on("page mode", () => (wanted && store.page?.lesson ? dismiss() : draw()));
  draw();
}
