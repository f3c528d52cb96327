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
