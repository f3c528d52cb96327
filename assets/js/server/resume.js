// What the address does not hold comes back after a reload too: all that the session asks us to keep
// (app/session/reload.py), and the edits that a dying connection never carried.

import { hasTrait, send, unanswered } from "./channel.js";
import { recallInTab, rememberInTab } from "../base/memory.js";
import { store, update } from "../base/store.js";

const KEY = "kept";
// In case an edit is itself what breaks the connection.
const MAX_REPEATS = 3;
const INTERRUPTED = "The lost connection interrupted your last step. Please do it again.";

const state = () => store.kept && { ...store.kept, link: store.page.link, start: store.page.startLink };

/** The address that a reload asked for. The page may write a newer one while that is loading. */
let reloading = "";

function save() {
  const open = unanswered().filter(({ action }) => action !== "hello");
  const edits = open.filter((request) => hasTrait(request, "repeatable") && (request.repeats ?? 0) < MAX_REPEATS);
  const broken =
    store.lost &&
    (edits.length < open.length ||
      store.transfer ||
      store.fit.step ||
      "share" in store.tableFit ||
      store.optimiser.running);
  // If storage is blocked or full, the scenario still comes back.
  rememberInTab(KEY, { addresses: [location.href, reloading], state: state(), edits, broken });
}

/**
 * Read at once, since the address is rewritten as soon as its scenario is open.
 * @type {{ addresses?: string[], state: Requests["restore"], edits: SessionRequest[], broken: boolean } | null}
 */
const last = recallInTab(KEY);
const reloaded = last?.addresses?.includes(location.href);

/** Call once the address's scenario is open. */
export async function resume() {
  if (last && reloaded) {
    // On the static site, a request that changes nothing would keep the map waiting for Python.
    if (JSON.stringify(last.state) !== JSON.stringify(state())) await send({ action: "restore", ...last.state });
    const repeated = last.edits.map((edit) => send({ ...edit, gesture: null, repeats: (edit.repeats ?? 0) + 1 }));
    if (last.broken) Promise.all(repeated).then(() => update({ message: INTERRUPTED }));
  }
  addEventListener("beforeunload", () => void (reloading = location.href));
  addEventListener("pagehide", save);
  // A tab in the background can be discarded without any event.
  document.addEventListener("visibilitychange", () => document.hidden && save());
}
