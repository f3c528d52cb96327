// What this browser remembers between visits. With storage blocked it lasts for one page.

/** @type {Map<string, string>} */
const fallback = new Map();

/** @param {string} key */
export function recall(key) {
  try {
    return localStorage.getItem(`islandpump-${key}`) ?? fallback.get(key);
  } catch {
    return fallback.get(key);
  }
}

/** @type {(key: string, value: string) => void} */
export function remember(key, value) {
  try {
    localStorage.setItem(`islandpump-${key}`, value);
  } catch {
    fallback.set(key, value);
  }
}

/** Whether something that was to be remembered will be lost with this page. */
export const isForgetful = () => fallback.size > 0;

/**
 * What this tab has kept over a reload; null if there is nothing, or storage is blocked.
 * @param {string} key
 */
export function recallInTab(key) {
  try {
    return JSON.parse(sessionStorage.getItem(`islandpump-${key}`) ?? "null");
  } catch {
    return null;
  }
}

/**
 * Returns false if storage is blocked or full. The earlier value is then gone too, since it would be
 * out of date. With null, nothing is kept.
 * @type {(key: string, value: unknown) => boolean}
 */
export function rememberInTab(key, value) {
  try {
    sessionStorage.removeItem(`islandpump-${key}`);
    if (value !== null) sessionStorage.setItem(`islandpump-${key}`, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}
