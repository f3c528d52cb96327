// Talks to the session. One request is in flight at a time, and of those waiting with the same
// topic only the latest is sent, so a slow network never builds a backlog.

import { unpack } from "../geometry/map_table.js";
import { shared } from "../base/shared.js";
import { store, update } from "../base/store.js";

const LATE_MS = 600;

/** @typedef {{ request: SessionRequest, topic: string | null, resolve: (reply: Reply) => void }} Entry */

/** @type {(request: string) => void} */
let transmit;
let lateTimer = 0;
/** @type {(Entry & { id: number }) | null} */
let inFlight = null;
/** @type {(receipt: Receipt) => void} */
let takeReceipt;
let count = 0;
let gestures = 0;
/** @type {Entry[]} */
const waiting = [];
/** @type {Set<string>} */
const held = new Set();

// Unpacking takes a moment, and a small table must not overtake a large one.
const unpacking = { table: Promise.resolve(), surroundings: Promise.resolve() };

/**
 * What to do with each of the session's messages.
 * @type {{ [Name in MessageName]: (message: Messages[Name]) => void }}
 */
export const RECEIVERS = {
  page: receive,
  charge: (exact) => update({ exact }),
  progress: (progress) => update({ progress }),
  optimiser: (optimiser) => update({ optimiser }),
  map: (packed) => receiveTable("table", packed),
  surroundings: (packed) => receiveTable("surroundings", packed),
  fit: (fit) => update({ fit }),
  fitting: (tableFit) => update({ tableFit }),
  backdrop: (packedBackdrop) => update({ packedBackdrop }),
  tab: (tab) => update({ tab, ...(tab.skeletons && { skeletons: tab.skeletons }) }),
  kept: (kept) => update({ kept }),
  receipt: (receipt) => takeReceipt(receipt),
};

/**
 * `carrier` takes each request to the session. Its messages go to RECEIVERS.
 * @param {(request: string) => void} carrier
 */
export function connect(carrier) {
  transmit = carrier;
}

/** @type {(field: "table" | "surroundings", packed: MapMessage | null) => void} */
function receiveTable(field, packed) {
  unpacking[field] = unpacking[field]
    .then(async () => update({ [field]: packed && (await unpack(packed)) }))
    .catch(reportError);
}

/** @type {(request: SessionRequest, trait: keyof ReturnType<typeof shared>["actionTraits"]) => boolean} */
export const hasTrait = ({ action }, trait) => /** @type {string[]} */ (shared().actions[action]).includes(trait);

/** A name for the steps of one drag, which are undone together. */
export const newGesture = () => ++gestures;

/**
 * Resolves with the server's reply, or with {} if a later request replaced this one.
 * @type {(request: SessionRequest, topic?: string | null) => Promise<Reply>}
 */
export function send(request, topic = null) {
  return new Promise((resolve) => {
    const last = waiting.at(-1);
    if (topic && last?.topic === topic && last.request.gesture === request.gesture) {
      waiting.pop();
      last.resolve({});
    }
    waiting.push({ request, topic, resolve });
    next();
    if (store.late) markLate();
  });
}

/**
 * Sends or asks for a piece of a file, beside the requests. One at a time.
 * @type {(piece: Piece) => Promise<Receipt>}
 */
export function exchange(piece) {
  return new Promise((resolve) => {
    takeReceipt = resolve;
    transmit(JSON.stringify(/** @satisfies {Envelope} */ ({ piece, id: ++count })));
  });
}

/**
 * While a topic is held or on its way, the server's older value for it is ignored.
 * @type {(topic: string, active: boolean) => void}
 */
export function hold(topic, active) {
  if (active) held.add(topic);
  else held.delete(topic);
}

/** @param {string} topic */
export const pending = (topic) =>
  held.has(topic) || inFlight?.topic === topic || waiting.some((entry) => entry.topic === topic);

function next() {
  const entry = inFlight ? null : waiting.shift();
  if (!entry) return;
  inFlight = { ...entry, id: ++count };
  transmit(JSON.stringify(/** @satisfies {Envelope} */ ({ ...inFlight.request, id: inFlight.id })));
  lateTimer = setTimeout(markLate, LATE_MS);
}

/** A control must not show a new value beside an old result for long. */
function markLate() {
  const changes = unanswered().some((request) => !hasTrait(request, "keepsNumbers"));
  update({ late: { changes } });
}

/** @param {PageMessage} page */
function receive(page) {
  // What is unanswered now is repeated after the reload.
  if (store.lost) return;
  const answered = inFlight?.id === page.answered ? inFlight : null;
  /** @type {Partial<Store>} */
  const changes = { page: /** @type {Page} */ (page) };
  if (answered) {
    inFlight = null;
    clearTimeout(lateTimer);
    if (store.late) changes.late = null;
  }
  if (!pending("sketch")) changes.draft = null;
  if (page.view && !pending("view")) changes.view = page.view;
  const outdated = () => page.link !== store.page?.link || (answered && hasTrait(answered.request, "clearsMessage"));
  if (page.reply.error) changes.message = page.reply.error;
  else if (page.reply.replaced || page.reply.note) changes.message = page.reply.replaced ?? page.reply.note;
  else if (store.message && outdated()) changes.message = "";
  next();
  update(changes);
  answered?.resolve(page.reply);
}

export const unanswered = () => (inFlight ? [inFlight, ...waiting] : waiting).map(({ request }) => request);

export const idle = () => !inFlight && !waiting.length && !store.transfer;
