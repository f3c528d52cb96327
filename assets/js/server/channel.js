// Talks to the session. One request is in flight at a time, and of those waiting with the same
// topic only the latest is sent, so a slow network never builds a backlog.

import { unpack } from "../geometry/map_table.js";
import { store, update } from "../base/store.js";

// When one of these succeeds, the complaint about its last attempt no longer holds.
const RETRIES = ["control", "export", "import", "file", "pin"];

// Requests after which the numbers on the page still hold, or are known to be old in another way.
const HARMLESS =
  "hello sketch view fit tab cuts log drift save csv export pin unpin stop resume optimise discard leave".split(" ");
const TRANSFERS = { file: "Opening the file…", import: "Opening the file…", export: "Preparing the file…" };
const LATE_MS = 600;

let model = null;
let lateTimer = null;
let inFlight = null;
let count = 0;
let gestures = 0;
const waiting = [];
const held = new Set();

export function connect(channel) {
  model = channel;
  model.properties.page.change.connect(() => receive(JSON.parse(model.page)));
  model.properties.charge.change.connect(() => update({ exact: JSON.parse(model.charge) }));
  for (const name of ["progress", "optimiser"]) {
    model.properties[name].change.connect(() => update({ [name]: JSON.parse(model[name]) }));
  }
  for (const [name, field] of [
    ["map", "table"],
    ["surroundings", "surroundings"],
  ]) {
    // Unpacking takes a moment, and a small table must not overtake a large one.
    let queue = Promise.resolve();
    model.properties[name].change.connect(() => {
      const packed = JSON.parse(model[name]);
      queue = queue.then(async () => update({ [field]: packed && (await unpack(packed)) })).catch(reportError);
    });
  }
  model.properties.tab.change.connect(() => {
    const tab = JSON.parse(model.tab);
    const { skeletons, motion, revision } = tab;
    update({ tab, ...(skeletons && { skeletons }), ...(motion && { motion: { ...motion, revision } }) });
  });
}

/** A name for the steps of one drag, which are undone together. */
export const newGesture = () => ++gestures;

/** Resolves with the server's reply, or with {} if a later request replaced this one. */
export function send(request, topic = null) {
  return new Promise((resolve) => {
    const last = waiting.at(-1);
    if (topic && last?.topic === topic && last.request.gesture === request.gesture) {
      waiting.pop().resolve({});
    }
    waiting.push({ request, topic, resolve });
    next();
    if (store.late) markLate();
  });
}

/** While a topic is held or on its way, the server's older value for it is ignored. */
export function hold(topic, active) {
  if (active) held.add(topic);
  else held.delete(topic);
}

export const pending = (topic) =>
  held.has(topic) || inFlight?.topic === topic || waiting.some((entry) => entry.topic === topic);

function next() {
  if (inFlight || !waiting.length) return;
  inFlight = { ...waiting.shift(), id: ++count };
  model.request = JSON.stringify({ ...inFlight.request, id: inFlight.id });
  lateTimer = setTimeout(markLate, LATE_MS);
}

/** A control must not show a new value beside an old result for long. */
function markLate() {
  const changes = unanswered().some(({ action }) => !HARMLESS.includes(action));
  update({ late: { changes, text: TRANSFERS[inFlight.request.action] } });
}

function receive(page) {
  // What is unanswered now is repeated after the reload.
  if (store.lost) return;
  const answered = inFlight?.id === page.answered ? inFlight : null;
  const changes = { page };
  if (answered) {
    inFlight = null;
    clearTimeout(lateTimer);
    if (store.late) changes.late = null;
  }
  if (!pending("sketch")) changes.draft = null;
  if (!pending("view")) changes.view = page.view;
  if (page.reply.error) changes.message = page.reply.error;
  else if (page.reply.replaced || page.reply.note) changes.message = page.reply.replaced ?? page.reply.note;
  else if (store.message && (page.link !== store.page?.link || RETRIES.includes(answered?.request.action)))
    changes.message = "";
  next();
  update(changes);
  answered?.resolve(page.reply);
}

/** How long an answer may take, in ms: files are slow to send and to make. */
export const patience = () => (inFlight?.request.action in TRANSFERS ? 180_000 : 10_000);

export const unanswered = () => [inFlight, ...waiting].filter(Boolean).map(({ request }) => request);

export const idle = () => !inFlight && !waiting.length;
