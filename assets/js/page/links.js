// The address bar always holds the scenario, so a reload or a bookmark loses nothing.
// It stands after the #, which no server or proxy sees or limits.

import { send } from "../server/channel.js";
import { $ } from "../base/dom.js";
import { on, store } from "../base/store.js";

const MAX_LENGTH = 250_000; // just past the server's limit, which words the refusal

/** A lesson's own link is just its name; the scenario joins it once the student has changed it. */
function currentLink() {
  const { link, lesson, canReset } = store.page;
  const parts = [lesson && `lesson=${encodeURIComponent(lesson.name)}`, (!lesson || canReset) && `s=${link}`];
  return `${location.origin}${location.pathname}#${parts.filter(Boolean).join("&")}`;
}

/** Open the scenario or lesson in the address, if there is one. */
export function openAddress() {
  const values = new URLSearchParams(location.hash.slice(1) || location.search);
  const [link, name] = ["s", "lesson"].map((key) => values.get(key)?.slice(0, MAX_LENGTH));
  if (name !== undefined) return send({ action: "lesson", name, link });
  return send(link === undefined ? { action: "hello" } : { action: "link", link });
}

export function mountLinks() {
  let timer = null;
  let opening = null;
  addEventListener("hashchange", openAddress);
  on("page", () => {
    const { link, reply, lesson, canUndo } = store.page;
    opening ??= link;
    clearTimeout(timer);
    // A link that failed stays in the address to be looked at. Browsers also ration these calls.
    if ((reply.error && !canUndo) || (link === opening && !lesson && !location.hash)) return;
    timer = setTimeout(() => history.replaceState(null, "", currentLink()), 150);
  });
  $("#share").addEventListener("click", async () => {
    await send({ action: "hello" });
    $("#share-link").value = currentLink();
    $("#copy").textContent = "Copy";
    $("#share-dialog").showModal();
    $("#share-link").focus();
    $("#share-link").select();
  });
  $("#copy").addEventListener("click", async () => {
    $("#share-link").select();
    // A class server on plain HTTP has no clipboard API.
    const copied = await (navigator.clipboard?.writeText($("#share-link").value) ?? Promise.reject()).then(
      () => true,
      () => document.execCommand("copy"),
    );
    $("#copy").textContent = copied ? "Copied" : "Press Ctrl+C";
  });
}
