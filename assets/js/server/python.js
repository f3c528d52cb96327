// On the static site the session runs in a worker (site/worker.js). Until that is ready, the plain
// address gets answers that the build has made, and all other requests wait. If the worker dies, the
// page reloads as it does for a lost server.

import { RECEIVERS, connect } from "./channel.js";
import { keepOffline } from "./offline.js";
import { HostError, parcel, site } from "./parcels.js";
import { fileName, ownAddress } from "../base/address.js";
import { $ } from "../base/dom.js";
import { recallInTab, rememberInTab } from "../base/memory.js";
import { store, update } from "../base/store.js";

const CHECK_MS = 1000;
// So many checks without a sign of life mean a dead worker. On a slow phone one step can take long.
const PATIENCE = 30;
// After so many restarts in a row, the scenario itself is the likely cause.
const [MAX_RESTARTS, IN_A_ROW_MS] = [2, 120_000];
const RESTARTS = "restarts";
const RETRY_MS = 5000;
const OUT_OF_REACH =
  "The page’s address does not answer, or has expired. If this stays, open the page again from where you got it. " +
  "This browser keeps your progress in the lessons.";

/** @type {(name: string, content: unknown) => void} */
const deliver = (name, content) => RECEIVERS[/** @type {MessageName} */ (name)](/** @type {never} */ (content));

/** @type {Worker | undefined} */
let worker;

export function startPython() {
  const { opening } = site();
  update({ starting: { share: 0 } });

  /** @type {string[]} */
  const early = [];
  let [bell, answeredInAdvance] = ["", ""];
  /** @param {string} request */
  const pass = (request) => {
    // This is how a busy worker learns of the message, where it cannot pause to read it.
    URL.revokeObjectURL(bell);
    bell = URL.createObjectURL(new Blob(["."]));
    worker?.postMessage({ request, bell });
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
  const receive = ({ data }) => {
    if ("name" in data) {
      if (store.starting) begin();
      else deliver(data.name, JSON.parse(data.text));
    } else if ("failure" in data) restart(new Error(data.failure));
    else if ("ready" in data) {
      // The session must catch up with the page, so that both number their results alike.
      if (answeredInAdvance) pass(answeredInAdvance);
      else begin();
    }
  };
  launch(receive).catch(restart);
}

/** @param {(event: MessageEvent<FromWorker>) => void} receive */
async function launch(receive) {
  const { worker: script, ...parcels } = await download();
  update({ starting: { share: null } });
  // By now the browser's cache holds the large files, so they are not downloaded twice.
  if (!fileName()) keepOffline().catch(() => null);
  worker = await startWorker(new TextDecoder().decode(script));
  worker.onmessage = receive;
  watch(worker);
  worker.postMessage({ parcels, folder: new URL(`${site().python}/`, location.href).href }, Object.values(parcels));
}

/** All that Python needs, while the page shows how far it has come. */
async function download() {
  const names = /** @type {ParcelName[]} */ (Object.keys(site().parcels)).filter((name) => name !== "mathjax");
  const total = names.reduce((sum, name) => sum + site().parcels[name].size, 0);
  const arrived = names.map(() => 0);
  const contents = names.map(async (name, i) => {
    const content = await parcel(name, (bytes) => {
      arrived[i] = bytes;
      const share = Math.floor((100 * arrived.reduce((sum, each) => sum + each)) / total) / 100;
      if (store.starting && store.starting.share !== share) update({ starting: { share } });
    });
    return /** @type {const} */ ([name, content]);
  });
  return Object.fromEntries(await Promise.all(contents));
}

/**
 * Resolves with the first kind of worker that the browser and the host allow.
 * @type {(script: string) => Promise<Worker>}
 */
async function startWorker(script) {
  const addresses = [
    URL.createObjectURL(new Blob([script], { type: "text/javascript" })),
    // Chrome starts no module from a blob if the page is on a disk. A host's policy may forbid blobs too.
    fileName() ? `data:text/javascript,${encodeURIComponent(script)}` : `${site().page}/js/site/worker.js`,
  ];
  for (const address of addresses) {
    const started = await new Promise((resolve, reject) => {
      const candidate = new Worker(address, { type: "module" });
      candidate.onmessage = () => resolve(candidate);
      candidate.onerror = (event) => {
        event.preventDefault();
        reject(event);
      };
    }).catch(() => null);
    if (started) return started;
  }
  throw new HostError("The browser or the host’s Content-Security-Policy lets the page start no worker.");
}

/** @param {Worker} worker */
function watch(worker) {
  // Counted in checks and not by the clock, which also runs while a laptop sleeps.
  let [silent, patience] = [0, PATIENCE];
  worker.addEventListener("message", () => (silent = 0));
  worker.addEventListener("error", (event) => restart(new Error(event.message)));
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
async function restart(cause) {
  if (store.lost) return;
  worker?.terminate();
  const what = store.starting ? "Python could not start." : "Python has stopped.";
  /** @param {string} text */
  const say = (text) => ($("#offline-text").textContent = `${what} ${text}`);
  update({ lost: true, starting: null, message: "" });
  $("#page").style.setProperty("--loading", '""');
  if (cause instanceof HostError) return say(cause.message);
  if (countRestart() > MAX_RESTARTS) {
    say(`${cause.message.trim().split("\n").at(-1)} Reload the page to try again; its address holds your scenario.`);
    $("#afresh").hidden = !location.hash;
    $("#afresh").addEventListener("click", () => location.assign(ownAddress()));
    return;
  }
  say("It starts again, and your scenario returns with it.");
  while (!(await canReload())) {
    say(OUT_OF_REACH);
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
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
