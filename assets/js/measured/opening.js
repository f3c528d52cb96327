// Sends a measured map to the session: at first, with other choices, and again after a reload.

import { RECORD, forget, forgetExpired, keepFile, keptFile, modelKey, newToken, renew } from "./keep.js";
import { recallInTab, rememberInTab } from "../base/memory.js";
import { on, store, update } from "../base/store.js";
import { send } from "../server/channel.js";
import { fetchFile, upload } from "../server/transfer.js";
import { keepTable, restoreTable, tableRecord } from "./table.js";

const RENEW_MS = 3_600_000;

/** @typedef {{ file: File | null, record: KeptMap }} Source A file of null is the example. */

/** @typedef {"measure" | "file" | "import"} MapAction */

/** The last map sent, which may have failed, and the one that the session holds. */
let [sent, open] = /** @type {(Source | null)[]} */ ([null, null]);

/** The start of the last fit whose signal we have asked for. */
let wantedModel = "";

export const openRecord = () => open?.record;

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
  await transmit({ file: copy, record }, { action });
}

/** @type {(source: Source, request: SessionRequest<MapAction>, model?: File) => Promise<void>} */
async function transmit(source, request, model) {
  const { token, choices } = source.record;
  /** @type {typeof request} */
  const whole = { ...request, token, choices };
  const files = [source.file, model].filter((file) => file instanceof File);
  const reply = await (files.length ? upload(whole, files, `'${files[0].name}'`) : send(whole));
  if (reply?.isMap) sent = source;
  if (reply?.isTable && source.file) keepTable(source.file);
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

/** @type {(record: KeptMap, start: string) => Promise<void>} */
async function keepModel(record, start) {
  const { token } = record;
  [wantedModel, record.modelled] = [start, undefined];
  const model = await fetchFile({ action: "model" }, "the fitted signal");
  if (!model || !(await keepFile(token, model, modelKey(token)))) return;
  if (record !== open?.record) return forget(token);
  if (start === wantedModel) record.modelled = start;
  rememberInTab(RECORD, record);
}

function follow() {
  const { measured, layers, startLink: start, link } = store.page;
  if (sent && sent !== open && measured?.token === sent.record.token) {
    if (open) forget(open.record.token);
    [open, wantedModel] = [sent, ""];
    keepInBrowser(open);
  }
  if (!open || measured?.token !== open.record.token) return;
  if (layers.includes("fit") && wantedModel !== start) keepModel(open.record, start);
  if (measured.outcome) open.record.earlier = { start, link, ...measured.outcome };
  rememberInTab(RECORD, open.record);
}

export function mountOpening() {
  on("page", follow);
  const renewBoth = (leaving = false) =>
    [open?.record, tableRecord()].forEach((each) => each && renew(each.token, leaving));
  addEventListener("pagehide", () => renewBoth(!store.lost));
  addEventListener("pageshow", () => renewBoth());
  // Another tab may have cleared the file away while this one slept.
  on("lost", () => open && keepInBrowser(open));
  setInterval(() => {
    renewBoth();
    forgetExpired();
  }, RENEW_MS);
}

/** Call once the scenario is back. The map and the table of a sweep are read again, but not fitted. */
export async function restoreMap() {
  restoreTable();
  /** @type {KeptMap | null} */
  const record = recallInTab(RECORD);
  if (record) renew(record.token);
  forgetExpired();
  if (!record) return;
  const bytes = record.name === null ? null : await keptFile(record.token);
  if (bytes === undefined) {
    forget(record.token);
    return update({ message: `The browser no longer has '${record.name}'. Open it again.` });
  }
  const hasModel = record.modelled && record.modelled === record.earlier?.start;
  const model = hasModel && (await keptFile(modelKey(record.token)));
  wantedModel = (model && record.modelled) || "";
  open = { file: bytes && new File([bytes], record.name ?? ""), record };
  await transmit(
    open,
    { action: "measure", earlier: record.earlier ?? null, withModel: Boolean(model) },
    model ? new File([model], "the fitted signal") : undefined,
  );
}
