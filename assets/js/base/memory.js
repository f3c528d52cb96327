// What this browser remembers between visits. With storage blocked it lasts for one page.

const fallback = new Map();

export function recall(key) {
  try {
    return localStorage.getItem(`islandpump-${key}`) ?? fallback.get(key);
  } catch {
    return fallback.get(key);
  }
}

export function remember(key, value) {
  try {
    localStorage.setItem(`islandpump-${key}`, value);
  } catch {
    fallback.set(key, value);
  }
}
