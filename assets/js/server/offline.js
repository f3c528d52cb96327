// Has the static site's folder kept for use offline (site/offline.js), and clears away the copies of
// its earlier addresses. Some platforms give each upload a new address, and each copy takes 16 MB.

import { site } from "./parcels.js";

// An old address may go on answering. So beside this site, only so many others on its host are kept.
const MAX_OTHERS = 2;

/** Browsers allow this only with HTTPS or on localhost. If it fails, the site still works online. */
export async function keepOffline() {
  const { scope } = await navigator.serviceWorker.register(site().offline);
  // Until this copy is whole, it may still take files from the others.
  await navigator.serviceWorker.ready;
  // The names come in the order in which the copies were made, and each holds its site's address.
  const names = (await caches.keys()).filter((name) => name.startsWith("islandpump "));
  const others = [...new Set(names.map((name) => name.split(" ")[1]))].filter((root) => root !== scope);
  for (const root of others) {
    if (others.slice(-MAX_OTHERS).includes(root) && !(await isGone(root))) continue;
    // A service worker that stayed would never fill its copy again.
    const registration = await navigator.serviceWorker.getRegistration(root);
    if (registration?.scope === root) await registration.unregister();
    await Promise.all(names.filter((name) => name.split(" ")[1] === root).map((name) => caches.delete(name)));
  }
}

/**
 * Only the host's own refusal counts, since a copy is there for when the network fails.
 * @param {string} root
 */
async function isGone(root) {
  const response = await fetch(root + site().offline, { cache: "no-store" }).catch(() => null);
  return [403, 404, 410].includes(response?.status ?? 0);
}
