// Single electrons: plays the server's batches of random hops, and counts them.

import { $, setText } from "../base/dom.js";
import { on, store, update } from "../base/store.js";
import { send } from "../server/channel.js";
import { hopWords, missedWords, restWords, signed } from "./captions.js";
import { at, onTick, openTab, reducedMotion, settingAt, shownPhase, speed } from "./clock.js";
import { afterHop, cheapestHop, isCotunnelling, route, total } from "./energy.js";
import { Histogram } from "./histogram.js";
import { HopQueue } from "./hop_queue.js";
import { painter } from "./painter.js";
import { report } from "./report.js";

const PERIOD_SECONDS = 8;
// A whole batch pours into the histogram over this time, so that it is seen to settle.
const POURING_MS = 1500;
// In periods: how long a missed turn stays in the picture.
const MISS_SHOWN = 0.28;
const SEEDS = 1e9;

/** The batch that plays hop by hop, and how far it has come. */
class Playback {
  cycle = 0;
  phase = 0;
  /** Of the present cycle: the hops done, and what they brought in from the left. */
  done = 0;
  entered = 0;

  /** @param {Batch} batch */
  constructor(batch) {
    this.batch = batch;
    this.state = batch.first;
    this.queue = new HopQueue(batch.first, show, () => Math.sqrt(speed()));
  }

  get over() {
    return this.cycle === this.batch.hops.length;
  }

  /** The hop that has just been missed, if there is one. */
  get missed() {
    const { batch, cycle, phase } = this;
    const ages = [1, 0].flatMap((back) =>
      (batch.missed[cycle - back] ?? []).map((turn) => ({ ...turn, age: phase + back - turn.phase })),
    );
    const turn = ages.findLast(({ age }) => age >= 0 && age < MISS_SHOWN);
    return turn && route(settingAt(batch, turn.phase), turn.before, turn.due)[0];
  }

  /** @param {number} periods */
  advance(periods) {
    this.phase += periods;
    const remaining = this.batch.hops[this.cycle].slice(this.done);
    const due = remaining.filter(([phase]) => phase <= this.phase).map(([, hop]) => hop);
    this.queue.add(due);
    this.done += due.length;
    this.entered += total(due.map((hop) => hop[0]));
    this.state = due.reduce(afterHop, this.state);
    cotunnelled += due.filter(isCotunnelling).length;
    if (this.phase < 1) return;
    histogram.add(this.batch.counts[this.cycle]);
    showCounts();
    [this.cycle, this.phase, this.done, this.entered] = [this.cycle + 1, 0, 0, 0];
  }
}

/** @type {Playback | null} */
let playback = null;
let histogram = new Histogram();
let cotunnelled = 0;
/** The newest batch's, and what it was made for. */
let [seed, revision, openings] = [0, 0, 0];
/** Batches still to be counted at once; whether one is needed to play; whether one is on its way. */
let [wanted, needed, asked] = [0, false, false];
let paintHistogram = () => {};

const isOpen = () => openTab() === "electrons";

export function mountElectrons() {
  paintHistogram = painter($("#histogram"), (...size) => (playback ? histogram.shapes(playback.batch, ...size) : []));
  on("tab", receive);
  on("page", () => {
    if (playback && openings !== store.page.openings) restart(playback.batch);
    show();
  });
  on("draft", () => store.picture?.stale !== isStale() && show());
  onTick((seconds) => {
    if (!isOpen() || !playback || playback.over || isStale()) return;
    playback.advance(seconds / PERIOD_SECONDS);
    needed ||= playback.over;
    ask();
    show();
  });
  $("#many").addEventListener("click", () => {
    if (playback) wanted += 1;
    ask();
  });
  $("#electrons-clear").addEventListener("click", () => {
    if (!playback) return;
    restart(playback.batch);
    needed = true;
    ask();
  });
  receive();
}

const isStale = () => revision !== store.page?.revision || Boolean(store.draft);

function ask() {
  if (asked || !(wanted || needed)) return;
  asked = true;
  // Only the first batch is the same for everyone. A class must see its counts scatter.
  send({ action: "option", tab: "electrons", name: "seed", value: Math.floor(SEEDS * Math.random()) });
}

function receive() {
  const { tab } = store;
  if (tab?.name !== "electrons") return;
  const { batch } = tab;
  const fresh = !playback || tab.revision !== revision;
  if (!batch) playback = null;
  if (!batch || (!fresh && batch.seed === seed)) return batch ? show() : restart(null);
  [seed, revision, asked] = [batch.seed, tab.revision, false];
  if (fresh) restart(batch);
  else if (needed) [playback, needed] = [new Playback(batch), false];
  else if (wanted) {
    wanted -= 1;
    pour(batch);
  }
  ask();
  show();
}

/** @param {Batch | null} batch */
function restart(batch) {
  playback = batch && new Playback(batch);
  histogram = new Histogram();
  [cotunnelled, wanted, needed, openings] = [0, 0, false, store.page.openings];
  showCounts();
  show();
}

/** @param {Batch} batch */
function pour({ counts, cotunnelled: events }) {
  const [target, start] = [histogram, performance.now()];
  let poured = 0;
  const step = () => {
    if (target !== histogram) return;
    const share = reducedMotion.matches ? 1 : Math.min(1, (performance.now() - start) / POURING_MS);
    for (; poured < counts.length * share ** 3; poured++) {
      histogram.add(counts[poured]);
      cotunnelled += events[poured];
    }
    showCounts(share === 1);
    show();
    if (share < 1) requestAnimationFrame(step);
  };
  step();
}

/** Also tells the session, for lessons' tasks. */
function showCounts(atOnce = false) {
  const { cycles, moved } = histogram;
  report({ cycles }, atOnce);
  const words = `${cycles} ${cycles === 1 ? "cycle" : "cycles"} moved ${signed(moved)}`;
  const mean = signed(moved / cycles, cycles < 1000 ? 2 : 3);
  setText($("#counted"), cycles ? `${words}: mean ${mean}` : "No cycle counted yet");
  const bars = [...histogram.bars].sort(([a], [b]) => a - b).map(([each, n]) => `${n} moved ${signed(each)}`);
  $("#histogram").setAttribute("aria-label", `Histogram of the cycles. ${bars.slice(0, 30).join(", ")}`);
  const size = playback?.batch.counts.length ?? 1000;
  setText($("#many"), `+${size} ${size === 1 ? "cycle" : "cycles"}`);
  paintHistogram();
}

function show() {
  if (!isOpen()) return;
  if (!playback) return update({ picture: null });
  const { batch, queue, state, entered, missed } = playback;
  const phase = shownPhase(playback.phase);
  const setting = settingAt(batch, phase);
  const gave = histogram.moved + entered;
  const hop = queue.news?.hop;
  const cost = cheapestHop(settingAt(batch, playback.phase), state);
  const rest = restWords(cost, Math.max(0, total(state) - total(batch.fewest)), batch.islands);
  update({
    picture: {
      ...setting,
      ...queue.shown(),
      fewest: batch.fewest,
      tallies: [gave, gave - total(state) + total(batch.first)].map((value) => signed(value)),
      missed,
      caption: missed ? missedWords(missed) : [hop ? hopWords(hop) : "Each hop comes at a random time.", rest],
      remark: remarkOn(batch),
      marker: batch.point.map((row) => at(row, phase)),
      stale: isStale(),
    },
  });
}

/** @param {Batch} batch */
function remarkOn({ frequency, orderDropped, cotunnelling, thinned }) {
  const sentences = [
    store.page.driven ? `At ${frequency}.` : `Run at ${frequency}, not in the slow limit.`,
    orderDropped && "In lowest order only.",
    cotunnelling && `Cotunnelling events: ${cotunnelled}.`,
    thinned && "Quick hops there and back are not drawn.",
  ];
  return sentences.filter(Boolean).join(" ");
}
