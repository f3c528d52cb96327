// On the static site the session runs in a worker (site/worker.js). Until that is ready, the plain
// address gets answers that the build has made, and all other requests wait.

import { RECEIVERS, connect } from "./channel.js";
import { keepOffline } from "./offline.js";
import { HostError, parcel, site } from "./parcels.js";
import { restart, watch } from "./restart.js";
import { fileName } from "../base/address.js";
import { store, update } from "../base/store.js";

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
