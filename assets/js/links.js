// The address bar always holds the scenario, so a reload or a bookmark loses nothing.
// It stands after the #, which no server or proxy sees or limits.

import { send } from "./channel.js";
import { $ } from "./dom.js";
import { on, store } from "./store.js";

const MAX_LENGTH = 250_000; // just past the server's limit, which words the refusal

const linkTo = (word) => `${location.origin}${location.pathname}#s=${word}`;

/** Open the scenario in the address, if there is one. */
export function openAddress() {
  const found = location.hash.match(/^#s=(.*)/s) ?? location.search.match(/[?&]s=([^&]*)/);
  return send(found ? { action: "link", link: found[1].slice(0, MAX_LENGTH) } : { action: "hello" });
}

export function mountLinks() {
  let timer = null;
  let opening = null;
  addEventListener("hashchange", openAddress);
  on("page", () => {
    const { link, reply } = store.page;
    opening ??= link;
    clearTimeout(timer);
    // A link that failed stays in the address to be looked at. Browsers also ration these calls.
    if (reply.error || (link === opening && !location.hash)) return;
    timer = setTimeout(() => history.replaceState(null, "", linkTo(link)), 150);
  });
  $("#share").addEventListener("click", async () => {
    await send({ action: "hello" });
    $("#share-link").value = linkTo(store.page.link);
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
