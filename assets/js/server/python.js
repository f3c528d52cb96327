// On the static site the session runs in a worker (site/worker.js). Until that is ready, the plain
// address gets answers that the build has made, and all other requests wait. If the worker dies, the
// page reloads as it does for a lost server.

import { RECEIVERS, connect } from "./channel.js";
import { $ } from "../base/dom.js";
import { recallInTab, rememberInTab } from "../base/memory.js";
import { store, update } from "../base/store.js";

const CHECK_MS = 1000;
// So many checks without a sign of life mean a dead worker. On a slow phone one step can take long.
const PATIENCE = 30;
// After so many restarts in a row, the scenario itself is the likely cause.
const [MAX_RESTARTS, IN_A_ROW_MS] = [2, 120_000];
const RESTARTS = "restarts";

/** @type {(name: string, content: unknown) => void} */
const deliver = (name, content) => RECEIVERS[/** @type {MessageName} */ (name)](/** @type {never} */ (content));

/** @param {Site} site */
export async function startPython(site) {
  const response = await fetch(`${site.page}/opening.json`);
  /** @type {{ page: PageMessage }} */
  const opening = await response.json();
  // From here on, early/retry.js leaves the waiting to this module.
  document.documentElement.setAttribute("data-python", "");
  update({ starting: { share: 0 } });
  const worker = new Worker(`${site.page}/js/site/worker.js`, { type: "module" });
  worker.postMessage({ root: location.href, site });

  /** @type {string[]} */
  const early = [];
  let [bell, answeredInAdvance] = ["", ""];
  /** @param {string} request */
  const pass = (request) => {
    // This is how a busy worker learns of the message, where it cannot pause to read it.
    URL.revokeObjectURL(bell);
    bell = URL.createObjectURL(new Blob(["."]));
    worker.postMessage({ request, bell });
  };
  connect((request) => {
    if (!store.starting) return pass(request);
    /** @type {Envelope} */
    const { action, id } = JSON.parse(request);
    if (action !== "hello" || id !== opening.page.answered) return void early.push(request);
    answeredInAdvance = request;
    queueMicrotask(() => Object.entries(opening).forEach(([name, content]) => deliver(name, content)));
  });

  const begin = () => {
    update({ starting: null });
    early.splice(0).forEach(pass);
  };

  /** @param {MessageEvent<FromWorker>} event */
  worker.onmessage = ({ data }) => {
    if ("name" in data) {
      if (store.starting) begin();
      else deliver(data.name, JSON.parse(data.text));
    } else if ("failure" in data) restart(worker, data.failure);
    else if ("share" in data) {
      update({ starting: { share: data.share < 1 ? data.share : null } });
      // By now the browser's cache holds the large files, so they are not downloaded twice.
      if (data.share === 1) keepOffline(site);
    } else if ("ready" in data) {
      // The session must catch up with the page, so that both number their results alike.
      if (answeredInAdvance) pass(answeredInAdvance);
      else begin();
    }
  };
  watch(worker);
}

/** @param {Site} site */
function keepOffline(site) {
  // Browsers allow this only with HTTPS or on localhost. Without it the site still works online.
  navigator.serviceWorker?.register(site.offline).catch(() => null);
}

/** @param {Worker} worker */
function watch(worker) {
  // Counted in checks and not by the clock, which also runs while a laptop sleeps.
  let silent = 0;
  worker.addEventListener("message", () => (silent = 0));
  worker.addEventListener("error", (event) => {
    event.preventDefault();
    restart(worker, event.message || "Its script did not load.");
  });
  setInterval(() => {
    silent += document.hidden ? 0 : 1;
    if (silent > PATIENCE) restart(worker, "It no longer answers.");
  }, CHECK_MS);
}

/** Notes this restart, and returns how many there have been in a row; no end of them if none can be noted. */
function countRestart() {
  const [count, time] = recallInTab(RESTARTS) ?? [0, 0];
  const now = Date.now() - time < IN_A_ROW_MS ? count + 1 : 1;
  return rememberInTab(RESTARTS, [now, Date.now()]) ? now : Infinity;
}

/** @type {(worker: Worker, cause: string) => void} */
function restart(worker, cause) {
  if (store.lost) return;
  worker.terminate();
  const what = store.starting ? "Python could not start." : "Python has stopped.";
  update({ lost: true, starting: null, message: "" });
  if (countRestart() <= MAX_RESTARTS) {
    $("#offline-text").textContent = `${what} It starts again, and your scenario returns with it.`;
    reloadWhenBack();
    return;
  }
  const lastLine = cause.trim().split("\n").at(-1);
  $("#offline-text").textContent = `${what} ${lastLine} Reload the page to try again; its address holds your scenario.`;
  $("#afresh").hidden = !location.hash;
}
