// Keeps the open map's or table's file in this browser, so that a reload brings it back from any replica.
// The tab's sessionStorage names the file, IndexedDB holds it, and localStorage says until when.

import { recallInTab, rememberInTab } from "../base/memory.js";

/** Under this key the tab remembers its KeptMap. */
export const RECORD = "measured";
const DATABASE = "islandpump-measured";
const UNTIL = "islandpump-measured-until-";
const MINUTE = 60_000;
// A closing tab cannot tell that it is not reloading, and a crashed one says nothing at all.
const AFTER_LEAVING = 10 * MINUTE;
const WHILE_OPEN = 3 * 24 * 60 * MINUTE;

/**
 * Storage may be blocked or full.
 * @type {<T>(use: () => T) => T | undefined}
 */
function ifAllowed(use) {
  try {
    return use();
  } catch {
    return undefined;
  }
}

/** @type {<T>(use: (files: IDBObjectStore) => IDBRequest<T>) => Promise<T>} */
const withFiles = (use) =>
  new Promise((resolve, reject) => {
    const opening = indexedDB.open(DATABASE);
    opening.onupgradeneeded = () => opening.result.createObjectStore("files");
    opening.onerror = () => reject(opening.error);
    opening.onsuccess = () => {
      const transaction = opening.result.transaction("files", "readwrite");
      const request = use(transaction.objectStore("files"));
      transaction.oncomplete = () => resolve(request.result);
      transaction.onabort = () => reject(transaction.error);
      opening.result.close();
    };
  });

// crypto.randomUUID is missing on plain HTTP.
export const newToken = () => crypto.getRandomValues(new Uint32Array(3)).join("-");

/** @type {(token: string) => Promise<ArrayBuffer | undefined>} */
export const keptFile = (token) => withFiles((files) => files.get(token)).catch(() => undefined);

/**
 * The signal that was fitted to the map. It is forgotten together with the map's file.
 * @param {string} token
 */
export const modelKey = (token) => `${token} model`;

/** @type {(token: string, leaving?: boolean) => void} */
export function renew(token, leaving = false) {
  ifAllowed(() => localStorage.setItem(UNTIL + token, String(Date.now() + (leaving ? AFTER_LEAVING : WHILE_OPEN))));
}

/**
 * Resolves with whether the browser took it. Private windows refuse a Blob, but not its bytes.
 * @type {(token: string, file: Blob, key?: string) => Promise<boolean>}
 */
export async function keepFile(token, file, key = token) {
  renew(token);
  const bytes = await file.arrayBuffer();
  return withFiles((files) => files.put(bytes, key)).then(
    () => true,
    () => false,
  );
}

/** @param {string} token */
export async function forget(token) {
  if (recallInTab(RECORD)?.token === token) rememberInTab(RECORD, null);
  for (const key of [token, modelKey(token)]) await withFiles((files) => files.delete(key)).catch(() => {});
  ifAllowed(() => localStorage.removeItem(UNTIL + token));
}

/** Deletes what closed tabs have left. */
export function forgetExpired() {
  for (const [key, until] of ifAllowed(() => Object.entries(localStorage)) ?? []) {
    if (key.startsWith(UNTIL) && Number(until) < Date.now()) forget(key.slice(UNTIL.length));
  }
}
