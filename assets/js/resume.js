// What the address does not hold comes back after a reload too: the open tab, the pins, and the
// edits that a dying connection never carried.

import { send, unanswered } from "./channel.js";
import { store } from "./store.js";

const KEY = "islandpump-resume";
const EDITS = ["control", "sketch", "view", "fit", "preset"];

function save() {
  const { link, panel, pinLinks: pins } = store.page;
  // An edit is repeated only once, in case it is what broke the connection.
  const edits = unanswered().filter(({ action, repeated }) => EDITS.includes(action) && !repeated);
  try {
    sessionStorage.setItem(KEY, JSON.stringify({ link, panel, pins, edits }));
  } catch {
    // Storage is blocked or full: the scenario still comes back.
  }
}

function saved() {
  try {
    return JSON.parse(sessionStorage.getItem(KEY));
  } catch {
    return null;
  }
}

/** Call once the address's scenario is open. */
export async function resume() {
  const { link, panel, pins, edits } = saved() ?? {};
  if (link === store.page.link) {
    if (panel !== store.page.panel || pins.length) await send({ action: "restore", panel, pins });
    for (const edit of edits) send({ ...edit, gesture: null, repeated: true });
  }
  addEventListener("pagehide", save);
  // A tab in the background can be discarded without any event.
  document.addEventListener("visibilitychange", () => document.hidden && save());
}
