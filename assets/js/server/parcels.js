// Gets the static site's large files: from its folder, or from the end of the page if that is one file.

import { fileName } from "../base/address.js";
import { fromBase64 } from "../base/bytes.js";
import { $, wait } from "../base/dom.js";

const POLL_MS = 50;
const USE_ONE_FILE = "Whoever put the site here can upload it as one file instead (islandpump site -o course.html).";

export const isSite = () => "site" in $("#page").dataset;

/** @type {Site | undefined} */
let content;

/** @returns {Site} */
export const site = () => (content ??= JSON.parse($("#site").textContent ?? ""));

/** A fault of the host or of the upload. Unlike a lost network, it is not mended by trying again. */
export class HostError extends Error {}

/**
 * The unzipped content. `count` hears how many of the parcel's bytes have arrived.
 * @type {(name: ParcelName, count?: (bytes: number) => void) => Promise<ArrayBuffer>}
 */
export function parcel(name, count = () => {}) {
  if (fileName()) return fromPage(name, count);
  // The browser may have kept a copy that was cut short, from a visit during the upload.
  return fromFolder(name, count, "default").catch(() => fromFolder(name, count, "reload"));
}

/** @type {(name: ParcelName, count: (bytes: number) => void, cache: RequestCache) => Promise<ArrayBuffer>} */
async function fromFolder(name, count, cache) {
  const { path } = site().parcels[name];
  const response = await fetch(path, { cache }).catch(async (error) => {
    // A browser does not say why a request failed, but it does show a redirect that it need not follow.
    const { type } = await fetch(path, { redirect: "manual", cache: "no-store" });
    if (type !== "opaqueredirect") throw error;
    throw new HostError(`This host redirects the site’s files to another origin, or to a login. ${USE_ONE_FILE}`);
  });
  if (!response.ok || !response.body) throw refusal(path, response.status);
  const [reader, pieces] = [response.body.getReader(), /** @type {BlobPart[]} */ ([])];
  let bytes = 0;
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    pieces.push(piece.value);
    bytes += piece.value.length;
    count(bytes);
  }
  return unzipped(pieces).catch(() => {
    throw new HostError(
      `${path} is cut short or damaged. The site’s upload is still running, or has failed. Reload the page later.`,
    );
  });
}

/** @type {(path: string, status: number) => Error} */
function refusal(path, status) {
  const answer = `The host answered ${status} for ${path}.`;
  if (/sig|token|expires/i.test(location.search)) {
    const cause = "It gives each file a signed address of its own, so the page cannot reach its folder.";
    return new HostError(`${answer} ${cause} ${USE_ONE_FILE}`);
  }
  // A busy or broken host may recover.
  if (status === 429 || status >= 500) return new Error(answer);
  return new HostError(`${answer} The folder is not uploaded whole, or the host withholds it. ${USE_ONE_FILE}`);
}

/** @type {(name: ParcelName, count: (bytes: number) => void) => Promise<ArrayBuffer>} */
async function fromPage(name, count) {
  const texts = () => [...document.querySelectorAll(`script[data-parcel="${name}"]`)];
  // The page starts while the rest of its file is still on the way. Base64 has four letters for three bytes.
  while (document.readyState === "loading") {
    count(texts().reduce((sum, { textContent }) => sum + 0.75 * (textContent?.length ?? 0), 0));
    await wait(POLL_MS);
  }
  try {
    return await unzipped(texts().map(({ textContent }) => fromBase64(textContent ?? "")));
  } catch {
    throw new HostError("This file is cut short or damaged. Download it again.");
  }
}

/**
 * A gzipped file ends with its length and a checksum, so only a whole one gets through.
 * @param {BlobPart[]} pieces
 */
const unzipped = (pieces) =>
  new Response(new Blob(pieces).stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
