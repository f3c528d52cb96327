// Says what the host does not allow, where the visitor is looking.

import { $$, html } from "../base/dom.js";
import { update } from "../base/store.js";

/** @param {string} message */
export function say(message) {
  // An open dialog would cover the page's own message.
  const dialog = $$("dialog[open]").at(-1);
  if (!dialog) return update({ message });
  const note = html("p", { role: "alert", class: "not-allowed" }, html("strong", {}, message));
  dialog.querySelector(".not-allowed")?.remove();
  dialog.firstElementChild?.after(note);
  dialog.addEventListener("close", () => note.remove(), { once: true });
  note.scrollIntoView({ block: "nearest" });
}
