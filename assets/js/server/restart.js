// Notices when the static site's Python has died, or cannot start. The page then reloads as it does for a
// lost server, or says why that would not help.

import { HostError } from "./parcels.js";
import { ownAddress } from "../base/address.js";
import { $, wait } from "../base/dom.js";
import { recallInTab, rememberInTab } from "../base/memory.js";
import { on, store, update } from "../base/store.js";

const CHECK_MS = 1000;
// So many checks without a sign of life mean a dead worker. On a slow phone one step can take long.
const PATIENCE = 30;
// After so many restarts in a row, the scenario itself is the likely cause.
const [MAX_RESTARTS, IN_A_ROW_MS] = [2, 120_000];
const RESTARTS = "restarts";
const [SETTLE_MS, RETRY_MS] = [500, 5000];
const OUT_OF_REACH =
  "The page’s address does not answer, or has expired. If this stays, open the page again from where you got it. " +
  "This browser keeps your progress in the lessons.";

/** @param {Worker} worker */
export function watch(worker) {
  // Counted in checks and not by the clock, which also runs while a laptop sleeps.
  let [silent, patience] = [0, PATIENCE];
  worker.addEventListener("message", () => (silent = 0));
  worker.addEventListener("error", (event) => restart(new Error(event.message)));
  on("lost", () => store.lost && worker.terminate());
  setInterval(() => {
    if (document.hidden) return;
    silent++;
    if (store.starting) {
      // A new start would be just as slow, so the page only waits. And a device that takes long to start
      // will take long over other steps.
      patience++;
      if (patience === 2 * PATIENCE) update({ starting: { share: null, slow: true } });
    } else if (silent > patience) restart(new Error("It no longer answers."));
  }, CHECK_MS);
}

/** Notes this restart, and returns how many there have been in a row; no end of them if none can be noted. */
function countRestart() {
  const [count, time] = recallInTab(RESTARTS) ?? [0, 0];
  const now = Date.now() - time < IN_A_ROW_MS ? count + 1 : 1;
  return rememberInTab(RESTARTS, [now, Date.now()]) ? now : Infinity;
}

/** @param {Error} cause */
export async function restart(cause) {
  if (store.lost) return;
  const what = store.starting ? "Python could not start." : "Python has stopped.";
  /** @param {string} text */
  const say = (text) => ($("#offline-text").textContent = `${what} ${text}`);
  update({ lost: true, starting: null, message: "" });
  $("#page").style.setProperty("--loading", '""');
  if (cause instanceof HostError) return say(cause.message);
  if (countRestart() > MAX_RESTARTS) {
    const lastLine = cause.message.trim().split("\n").at(-1)?.replace(/\.?$/, ".");
    say(`${lastLine} Reload the page to try again; its address holds your scenario.`);
    $("#afresh").hidden = !location.hash;
    $("#afresh").addEventListener("click", () => location.assign(ownAddress()));
    return;
  }
  say("It starts again, and your scenario returns with it.");
  // The address takes a moment to catch up with the last change (page/links.js).
  await wait(SETTLE_MS);
  while (!(await canReload())) {
    say(OUT_OF_REACH);
    await wait(RETRY_MS);
  }
  location.reload();
}

/** A reload must not lead to a Wi-Fi network's login page, or to a signed address that has expired. */
async function canReload() {
  if (location.protocol === "file:") return true;
  try {
    const { body } = await fetch(location.href, { cache: "no-cache", signal: AbortSignal.timeout(RETRY_MS) });
    const start = await body?.pipeThrough(new TextDecoderStream()).getReader().read();
    return Boolean(start?.value?.includes("<title>islandpump</title>"));
  } catch {
    return false;
  }
}
