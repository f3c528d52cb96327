// The static site's service worker, which keeps one whole build for use offline.
// app/site/build.py adds the call.

// A network that has not answered by then counts as absent.
const PATIENCE_MS = 3000;

/* exported keepSite */
/** @param {{ folders: string[], files: Record<string, string> }} build Each file's path, with its SHA-256. */
function keepSite({ folders, files }) {
  const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
  const root = worker.registration.scope;
  // Several sites may share one origin, and so one store. server/offline.js reads these names too.
  const [family, name] = [`islandpump ${root} `, `islandpump ${root} ${folders.join(" ")}`];
  const index = `${root}index.html`;
  const digests = new Map(Object.entries(files).map(([path, digest]) => [root + path, digest]));

  /** If one file is missing or not whole, this fails, and the browser keeps the build that it has. */
  async function keepAll() {
    const page = await (await fetch(index, { cache: "no-cache" })).text();
    const isWhole = page.includes('id="site-end"') && folders.every((folder) => page.includes(folder));
    if (!isWhole) throw new Error("The page is cut short, or of another build.");
    const addresses = [...digests.keys()];
    const responses = await Promise.all(addresses.map(whole));
    const cache = await caches.open(name);
    await Promise.all(addresses.map((address, i) => cache.put(address, responses[i])));
    await cache.put(index, new Response(page, { headers: { "Content-Type": "text/html; charset=utf-8" } }));
    await worker.skipWaiting();
  }

  /**
   * The first copy that is as it was built: an earlier build's, the browser's, or the host's.
   * @param {string} address
   */
  async function whole(address) {
    for (const get of [() => caches.match(address), () => fetch(address), () => fetch(address, { cache: "reload" })]) {
      const response = await get();
      if (!response) continue;
      const content = await response.arrayBuffer();
      const digest = btoa(String.fromCharCode(...new Uint8Array(await crypto.subtle.digest("SHA-256", content))));
      const type = response.headers.get("Content-Type") ?? "";
      if (digest === digests.get(address)) return new Response(content, { headers: { "Content-Type": type } });
    }
    throw new Error(`${address} is missing or cut short.`);
  }

  async function dropOlder() {
    const older = (await caches.keys()).filter((each) => each.startsWith(family) && each !== name);
    await Promise.all(older.map((each) => caches.delete(each)));
    await worker.clients.claim();
  }

  /**
   * The server's own page comes first, so a new build shows at once. It names only its own files.
   * @param {Request} request
   */
  async function newestPage(request) {
    const fresh = fetch(request, { cache: "no-cache" });
    const late = new Promise((resolve) => setTimeout(resolve, PATIENCE_MS));
    const response = await Promise.race([fresh.catch(() => null), late]);
    if (response instanceof Response && response.status < 500) return response;
    return (await caches.match(index, { cacheName: name })) ?? fresh;
  }

  /** @type {(request: Request, address: string) => Promise<Response>} */
  const kept = async (request, address) => (await caches.match(address, { cacheName: name })) ?? fetch(request);

  worker.addEventListener("install", (event) => event.waitUntil(keepAll()));
  worker.addEventListener("activate", (event) => event.waitUntil(dropOlder()));
  worker.addEventListener("fetch", (event) => {
    const address = event.request.url.replace(/[?#].*/, "");
    if (address === root || address === index) event.respondWith(newestPage(event.request));
    else if (digests.has(address)) event.respondWith(kept(event.request, address));
  });
}
