// The static site's worker: starts Python, and runs the session in it (app/site/worker.py).
// server/python.js is the page's end.

const LIFE_MS = 1000;

/** @param {FromWorker} message */
const tell = (message) => postMessage(message);

/** Set once Python runs. @type {((request: string) => void) | null} */
let receive = null;
/** The page revokes this address when it sends its next message. */
let bell = "";
let lastSign = 0;

/** Python calls this too, since no timer fires while it computes. */
function showLife() {
  if (performance.now() - lastSign < LIFE_MS / 2) return;
  lastSign = performance.now();
  tell({ alive: true });
}

/** A busy worker hears no message, but it can ask whether an address still exists. */
function isWanted() {
  try {
    const probe = new XMLHttpRequest();
    probe.open("GET", bell, false);
    probe.send();
    return probe.status !== 200;
  } catch {
    return true;
  }
}

/**
 * Runs a module from its text, so that it does not matter as what type a host sends scripts.
 * @type {(content: ArrayBuffer, ownFile: string) => Promise<any>}
 */
async function importText(content, ownFile) {
  try {
    return await import(URL.createObjectURL(new Blob([content], { type: "text/javascript" })));
  } catch {
    // Safari refuses blobs to a worker without an origin, as on a disk. Elsewhere a host's policy forbids them.
    if (self.origin !== "null") return import(ownFile);
    return import(`data:text/javascript,${encodeURIComponent(new TextDecoder().decode(content))}`);
  }
}

/** @type {(parcels: Record<PythonParcel, ArrayBuffer>, folder: string) => Promise<void>} */
async function start(parcels, folder) {
  const { loadPyodide } = await importText(parcels.pyodide, `${folder}pyodide.js`);
  const { default: createPyodideModule } = await importText(parcels.glue, `${folder}glue.js`);
  // Pyodide fetches two files itself. It gets those that are here already, and can reach nothing else.
  self.fetch = async (address) =>
    String(address).endsWith(".zip")
      ? new Response(parcels.standard)
      : new Response(parcels.interpreter, { headers: { "Content-Type": "application/wasm" } });
  const lockFileContents = new TextDecoder().decode(parcels.lock);
  const pyodide = await loadPyodide({ indexURL: folder, lockFileContents, createPyodideModule });
  const extractDir = pyodide.runPython("import site; site.getsitepackages()[0]");
  for (const archive of [parcels.libraries, parcels.islandpump]) pyodide.unpackArchive(archive, "zip", { extractDir });
  // The stand-in holds on to the parcels, which would otherwise take 35 MB for good.
  self.fetch = () => Promise.reject(new Error("The site's Python fetches nothing."));
  // After a fatal error Pyodide runs no more Python, and only says so in the console.
  pyodide._api.on_fatal = (/** @type {unknown} */ error) => tell({ failure: String(error) });
  /** @type {(name: string, text: string) => void} */
  const post = (name, text) => tell({ name, text });
  receive = await pyodide.pyimport("islandpump.site.worker").start(post, showLife, isWanted);
  tell({ ready: true });
}

/** @param {MessageEvent<ToWorker>} event */
self.onmessage = ({ data }) => {
  if ("parcels" in data) {
    start(data.parcels, data.folder).catch((error) => tell({ failure: error.message }));
    return;
  }
  bell = data.bell;
  receive?.(data.request);
};
tell({ alive: true });
setInterval(showLife, LIFE_MS);

export {};
