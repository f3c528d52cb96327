// The header's buttons, and the message banner.

import { pending, send } from "../server/channel.js";
import { $, $$, around, setText, textIn } from "../base/dom.js";
import { remember } from "../base/memory.js";
import { on, store, update } from "../base/store.js";

const HISTORY = /** @type {const} */ ([
  ["undo", "canUndo"],
  ["redo", "canRedo"],
  ["reset", "canReset"],
]);

const TEXT_FIELDS = "input:is([type=text], [type=number], :not([type])), textarea";

/** Whether the focused field holds text that is not yet entered. Undo is then the field's own. */
let typing = false;

export function mountToolbar() {
  for (const [action] of HISTORY) $(`#${action}`).addEventListener("click", () => send({ action }));
  on("page", () => {
    for (const [action, flag] of HISTORY) $(`#${action}`).setAttribute("aria-disabled", !store.page[flag]);
  });
  addEventListener("keydown", undoKeys);
  addEventListener("input", (event) => (typing = Boolean(around(event, TEXT_FIELDS))));
  addEventListener("focusout", () => (typing = false));

  $("#help").addEventListener("click", () => $("#help-dialog").showModal());
  for (const dialog of document.querySelectorAll("dialog")) {
    dialog.addEventListener("click", ({ target, clientX: x, clientY: y }) => {
      const { left, right, top, bottom } = dialog.getBoundingClientRect();
      if (target === dialog && (x < left || x > right || y < top || y > bottom)) dialog.close();
    });
    dialog.addEventListener("close", () => dialog.querySelector(".dialog-message")?.remove());
  }
  mountTheme();
  $("#message-close").addEventListener("click", () => update({ message: "" }));
  $("#message-undo").addEventListener("click", () => send({ action: "back" }));
  let fading = 0;
  on("message", () => {
    const replaced = Boolean(store.message) && store.message === store.page?.reply.replaced;
    $("#message").hidden = !store.message;
    $("#message").classList.toggle("plain", replaced || store.message === store.page?.reply.note);
    $("#message-undo").hidden = !replaced;
    setText($("#message p"), store.message);
    clearTimeout(fading);
    if (replaced) fading = setTimeout(() => update({ message: "" }), 7000);
    repeatInDialog($("#message").classList.contains("plain") ? "" : store.message);
  });
}

/**
 * An open dialog covers the banner, so it shows the problem too.
 * @param {string} problem
 */
function repeatInDialog(problem) {
  for (const old of $$(".dialog-message")) old.remove();
  const dialog = $$("dialog[open]").at(-1);
  if (!dialog || !problem) return;
  const note = textIn("p", problem, { role: "alert", class: "dialog-message" });
  dialog.firstElementChild?.after(note);
  note.scrollIntoView({ block: "nearest" });
}

/** @param {KeyboardEvent} event */
function undoKeys(event) {
  const key = event.key?.toLowerCase();
  if (key === "enter" || key === "escape") typing = false;
  if (!(event.ctrlKey || event.metaKey) || typing || (key !== "z" && key !== "y")) return;
  // The browser's own undo would change the last field's text, but not the scenario.
  event.preventDefault();
  if ($$("dialog[open]").length) return;
  if (!$("#surface").classList.contains("active") || !pending("sketch")) {
    send({ action: key === "y" || event.shiftKey ? "redo" : "undo" });
  }
}

function mountTheme() {
  /** @param {Theme} theme */
  const apply = (theme) => {
    document.documentElement.dataset.theme = theme;
    update({ theme });
  };
  const prefersDark = matchMedia("(prefers-color-scheme: dark)");
  prefersDark.addEventListener("change", ({ matches }) => apply(matches ? "dark" : "light"));
  $("#theme").addEventListener("click", () => {
    apply(store.theme === "dark" ? "light" : "dark");
    remember("theme", store.theme);
  });
}
