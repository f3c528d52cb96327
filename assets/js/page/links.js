// The address bar always holds the scenario, so a reload or a bookmark loses nothing.
// It stands after the #, which no server or proxy sees or limits.

import { send } from "../server/channel.js";
import { $ } from "../base/dom.js";
import { on, store, update } from "../base/store.js";

const MAX_LENGTH = 250_000; // just past the server's limit, which words the refusal

/**
 * A lesson's own link is just its name; the scenario joins it once the student has changed it.
 * @param {string} mode
 */
function currentLink(mode = store.mode) {
  const { link, lesson, canReset, screen, firstScreen } = store.page;
  const parts = [
    lesson && `lesson=${encodeURIComponent(lesson.name)}`,
    screen !== firstScreen && `view=${screen}`,
    mode && `mode=${mode}`,
    (!lesson || canReset) && `s=${link}`,
  ];
  return `${location.origin}${location.pathname}#${parts.filter(Boolean).join("&")}`;
}

/** Open the scenario or lesson in the address, if there is one. */
export async function openAddress() {
  const values = new URLSearchParams(`${location.hash.slice(1)}&${location.search.slice(1)}`);
  const [link, name] = ["s", "lesson"].map((key) => values.get(key)?.slice(0, MAX_LENGTH));
  // A sentence's punctuation gets copied along with a link.
  const [view, mode] = ["view", "mode"].map((key) => values.get(key)?.toLowerCase().replace(/\W+$/, ""));
  update({ mode: ["present", "embed"].find((each) => each === mode) ?? "" });
  /** @type {SessionRequest} */
  let request = link === undefined ? { action: "hello" } : { action: "link", link };
  if (name !== undefined) request = { action: "lesson", name, link };
  await Promise.all([send(request), view && send({ action: "screen", name: view })]);
}

export function mountLinks() {
  let timer = 0;
  let opening = "";
  addEventListener("hashchange", openAddress);
  on("page mode", () => {
    if (!store.page) return;
    $("#whole-page").setAttribute("href", currentLink(""));
    const { link, reply, lesson, canUndo, screen, firstScreen } = store.page;
    opening ||= link;
    clearTimeout(timer);
    // A link that failed stays in the address to be looked at. Browsers also ration these calls.
    const untouched = link === opening && !lesson && screen === firstScreen && !store.mode && !location.hash;
    if ((reply.error && !canUndo) || untouched) return;
    timer = setTimeout(() => history.replaceState(null, "", currentLink()), 150);
  });
  $("#share").addEventListener("click", async () => {
    await send({ action: "hello" });
    $("#share-link").value = currentLink("");
    $("#embed-code").value =
      `<iframe src="${currentLink("embed")}" width="800" height="600" title="islandpump"></iframe>`;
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
