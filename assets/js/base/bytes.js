// Bytes travel as text, in base64.

/** @param {string} text */
export function fromBase64(text) {
  const letters = atob(text);
  // Uint8Array.from would take a second for the static site's parcels.
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  return bytes;
}
