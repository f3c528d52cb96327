// Sends and fetches files in pieces, each answered before the next (app/files/pieces.py). A piece
// takes about a second on any link, so edits pass in between, and silence still means a dead link.

import { exchange, send } from "./channel.js";
import { fromBase64 } from "../base/bytes.js";
import { $, wait } from "../base/dom.js";
import { update } from "../base/store.js";

const PIECE_MS = 1000;
const SMALLEST_PIECE = 12_000;
const HEARTBEAT_MS = 2000;

/** @type {Promise<unknown>} */
let queue = Promise.resolve();

/**
 * Sends the files, and then the request with their names and sizes.
 * @type {(request: SessionRequest<"file" | "import" | "measure" | "table" | "class">, files: File[], names?: string) => Promise<Reply | null>}
 */
export function upload(request, files, names = files.map(({ name }) => `'${name}'`).join(" and ")) {
  const all = new Blob(files);
  return inTurn(`Cannot open ${names}.`, async () => {
    await inPieces(`Sending ${names}…`, all.size, async (offset, size) => {
      await checked({ offset, content: await encode(all.slice(offset, offset + size)) });
    });
    return ask(`Opening ${names}…`, { ...request, files: files.map(({ name, size }) => ({ name, size })) });
  });
}

/**
 * The file that the request makes; null if it fails, which the page has then said.
 * @type {(request: SessionRequest, name: string) => Promise<Blob | null>}
 */
export function fetchFile(request, name) {
  return inTurn(`Cannot save '${name}'.`, async () => {
    const reply = await ask(`Preparing '${name}'…`, request);
    if (!reply.size) return null;
    /** @type {BlobPart[]} */
    const parts = [];
    await inPieces(`Fetching '${name}'…`, reply.size, async (offset, size) => {
      const { content = "" } = await checked({ offset, size });
      parts.push(fromBase64(content));
    });
    return new Blob(parts);
  });
}

/**
 * The session holds one transfer at a time.
 * @type {<T>(failure: string, work: () => Promise<T>) => Promise<T | null>}
 */
function inTurn(failure, work) {
  const result = queue
    .then(work)
    .catch((error) => {
      update({ message: `${failure} ${error.message}` });
      return null;
    })
    .finally(() => update({ transfer: null }));
  queue = result;
  return result;
}

/** @type {(text: string, total: number, carry: (offset: number, size: number) => Promise<void>) => Promise<void>} */
async function inPieces(text, total, carry) {
  const largest = Number($("#page").dataset.maxPiece);
  let [offset, size] = [0, SMALLEST_PIECE];
  // Even an empty file has a first piece, which clears the session of any earlier one.
  do {
    update({ transfer: { text, share: offset / (total || 1) } });
    const start = performance.now();
    await carry(offset, size);
    offset += size;
    const growth = Math.min(PIECE_MS / (performance.now() - start), 4);
    size = Math.round(Math.min(Math.max(size * growth, SMALLEST_PIECE), largest));
  } while (offset < total);
}

/**
 * Reading or making a file can take minutes, so the session is asked for signs of life meanwhile.
 * @type {(text: string, request: SessionRequest) => Promise<Reply>}
 */
async function ask(text, request) {
  update({ transfer: { text, share: null } });
  const reply = send(request);
  while (!(await Promise.race([reply, wait(HEARTBEAT_MS)]))) await exchange({});
  return reply;
}

/** @param {Piece} piece */
async function checked(piece) {
  const receipt = await exchange(piece);
  if (receipt.error) throw new Error(receipt.error);
  return receipt;
}

/** @type {(blob: Blob) => Promise<string>} */
function encode(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).split(",")[1] ?? "");
    reader.onerror = () => reject(new Error("It is not a readable file, or has changed meanwhile."));
    reader.readAsDataURL(blob);
  });
}
