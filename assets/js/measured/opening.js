// Sends a measured map to the session: at first, with other choices, and again after a reload.

import { forget, forgetExpired, keepFile, keepRecord, keptFile, keptRecord, renew } from "./keep.js";
import { clearSetup, typedSetup } from "./setup.js";
import { on, store, update } from "../base/store.js";
import { send } from "../server/channel.js";
import { upload } from "../server/transfer.js";

const RENEW_MS = 3_600_000;

/** @typedef {{ file: File | null, record: KeptMap }} Source A file of null is the example. */

/** @typedef {"measure" | "file" | "import"} MapAction */

/** The last map sent, which may have failed, and the one that the session holds. */
let [sent, open] = /** @type {(Source | null)[]} */ ([null, null]);

export const openRecord = () => open?.record;

// crypto.randomUUID is missing on plain HTTP.
const newToken = () => crypto.getRandomValues(new Uint32Array(3)).join("-");

/**
 * With another action than "measure", the session first looks whether the file is a map.
 * With `choices` it is the same map again, for which what the visitor has typed still holds.
 * @type {(file: File | null, action?: MapAction, choices?: MapChoices) => Promise<void>}
 */
export async function openMap(file, action = "measure", choices = undefined) {
  // A running measurement goes on writing to its file.
  const bytes = await file?.arrayBuffer().catch(() => null);
  const copy = file && bytes ? new File([bytes], file.name) : file;
  const record = { token: newToken(), name: file?.name ?? null, choices: choices ?? {} };
  await transmit({ file: copy, record }, choices ? { action, setup: typedSetup() } : { action });
}

/** @type {(source: Source, request: SessionRequest<MapAction>) => Promise<void>} */
async function transmit(source, request) {
  const { token, choices } = source.record;
  /** @type {typeof request} */
  const whole = { ...request, token, choices };
  const reply = await (source.file ? upload(whole, [source.file]) : send(whole));
  if (!reply?.isMap) return;
  sent = source;
  if (!request.setup) clearSetup();
}

/** The map that the choices apply to: one that could not be read, or else the open one. */
const chosen = () => (store.fit.names?.length ? sent : open);

export const currentChoices = () => chosen()?.record.choices ?? {};

/** @param {MapChoices} choices */
export function reopen(choices) {
  const source = chosen();
  if (source) openMap(source.file, "measure", choices);
}

export async function closeMap() {
  if (open) forget(open.record.token);
  [sent, open] = [null, null];
  await send({ action: "close-map" });
}

/** @param {Source} source */
async function keepInBrowser({ file, record }) {
  if (file && !(await keepFile(record.token, file))) {
    update({ message: "This browser does not store the map, so after a reload it must be opened again." });
  }
}

function follow() {
  const { measured, look, startLink: start, link } = store.page;
  if (sent && sent !== open && measured?.token === sent.record.token) {
    if (open) forget(open.record.token);
    open = sent;
    keepInBrowser(open);
  }
  if (!open || measured?.token !== open.record.token) return;
  Object.assign(open.record, { look, contrast: store.contrast });
  if (measured.outcome) open.record.earlier = { start, link, ...measured.outcome };
  keepRecord(open.record);
}

export function mountOpening() {
  on("page contrast", follow);
  addEventListener("pagehide", () => open?.file && renew(open.record.token, !store.lost));
  addEventListener("pageshow", () => open?.file && renew(open.record.token));
  // Another tab may have cleared the file away while this one slept.
  on("lost", () => open && keepInBrowser(open));
  setInterval(() => {
    if (open?.file) renew(open.record.token);
    forgetExpired();
  }, RENEW_MS);
}

/** Call once the scenario is back. The map is read again, but not fitted. */
export async function restoreMap() {
  const record = keptRecord();
  if (record?.name) renew(record.token);
  forgetExpired();
  if (!record) return;
  const bytes = record.name === null ? null : await keptFile(record.token);
  if (bytes === undefined) {
    forget(record.token);
    return update({ message: `The browser no longer has '${record.name}'. Open it again.` });
  }
  update({ contrast: record.contrast ?? 0 });
  if (record.look) send({ action: "look", ...record.look });
  open = { file: bytes && new File([bytes], record.name ?? ""), record };
  await transmit(open, { action: "measure", earlier: record.earlier ?? null });
}
