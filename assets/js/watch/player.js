// Watch: plays the cycle in the browser, from frames that the server sent once. Formula shares its time.

import { $, spoken } from "../base/dom.js";
import { isNew, on, store, update } from "../base/store.js";
import { send } from "../server/channel.js";
import { signed } from "./captions.js";
import { at, onTick, openTab, settingAt, shownPhase } from "./clock.js";
import { total } from "./energy.js";
import { report } from "./report.js";
import { Steps } from "./steps.js";

const PERIOD_SECONDS = 14;
// In periods: the end is held for a moment, so that the count can be read against Q.
const REST = 0.08;
// In electrons per period: weaker currents are rounding, and get no arrow.
const FAINT_CURRENT = 1e-6;
const REMARK = "Drawn is the likeliest state. By chance a cycle moves more or fewer whole electrons: Q is their mean.";
// In electrons: a mean this far from the course that is drawn would seem to contradict it.
const NOTICEABLE = 0.05;
const CORRECTION_REMARK = "Here Q and the leads' means are only the first-order correction.";

/** @type {{ motion: Motion, revision: number, steps: Steps, strongest: number, digits: number } | null} */
let loaded = null;

export function mountPlayer() {
  let [time, played] = [0, 0];
  onTick((seconds) => {
    if (openTab() !== "formula" && (openTab() !== "cycle" || !loaded || loaded.motion.still)) return;
    const before = time;
    time += seconds / PERIOD_SECONDS;
    // Skipping ahead with the slider does not count as playing.
    played += Math.min(time, 1) - Math.min(before, 1);
    report({ played: Math.floor(played + 1e-9) });
    time %= 1 + REST;
    const phase = shownPhase(Math.min(time, 1));
    if (phase !== store.phase) update({ phase });
  });
  on("playing", () => {
    if (!store.playing) return;
    time = (store.phase ?? 0) % 1;
    askForFrames();
  });
  $("#phase").addEventListener("input", () => {
    askForFrames();
    update({ playing: false, phase: $("#phase").valueAsNumber / 100 });
  });
  on("phase", () => ($("#phase").valueAsNumber = 100 * (store.phase ?? 0)));
  on("page", () => {
    if (isNew("played", store.page.openings)) played = 0;
  });
  on("tab", () => {
    const { motion, revision = 0, error } = store.tab ?? {};
    if (motion) loaded = { motion, revision, steps: new Steps(motion), ...scalesOf(motion) };
    else if (error) loaded = null;
  });
  on("tab page phase playing", show);
  // A drag must not redraw the diagram in each of its frames.
  on("draft", () => store.picture?.stale !== isStale() && show());
}

const isStale = () => loaded?.revision !== store.page?.revision || Boolean(store.draft);

function askForFrames() {
  if (store.page.tab === "cycle" && loaded?.motion.still !== false) {
    send({ action: "option", tab: "cycle", name: "played", value: true }, "played");
  }
}

/** @param {Motion} motion */
function scalesOf({ means }) {
  const largest = Math.max(0, ...(means?.transferred.flat() ?? []).map(Math.abs));
  return {
    strongest: Math.max(FAINT_CURRENT, ...(means?.current.flat() ?? []).map(Math.abs)),
    digits: largest > 0.1 || largest < 1e-6 ? 2 : Math.min(4, 1 - Math.floor(Math.log10(largest))),
  };
}

function show() {
  if (openTab() !== "cycle") return;
  if (!loaded) return update({ picture: null });
  const { motion, steps, strongest, digits } = loaded;
  const phase = motion.still ? 0 : (store.phase ?? 0);
  const means = store.phase === null ? undefined : motion.means;
  const ends = means && [means.transferred[0], means.transferred[motion.gaps.length]];
  /** @type {Picture} */
  const picture = {
    ...settingAt(motion, phase),
    ...steps.at(phase),
    fewest: motion.fewest,
    tallies: ends?.map((row) => signed(at(row, phase), digits)) ?? ["0", "0"],
    means: means && {
      occupation: means.occupation.map((row) => at(row, phase)),
      flow: means.current.map((row) => at(row, phase) / strongest),
    },
    remark: remarkOn(motion, steps),
    marker: means && motion.point.map((row) => at(row, phase)),
    stale: isStale(),
  };
  update({ picture });
  // A screen reader would read out every frame of a running animation.
  if (!store.playing) $("#phase").setAttribute("aria-valuetext", spoken(summary(picture, phase)));
}

/**
 * The likeliest state can pump perfectly while most real cycles fail, so this says by how much.
 * @type {(motion: Motion, steps: Steps) => string}
 */
function remarkOn({ correctionOnly, means }, { list }) {
  if (correctionOnly) return CORRECTION_REMARK;
  const drawn = total(list.map(({ hop }) => hop?.[0] ?? 0));
  const mean = means ? at(means.transferred[0], 1) : drawn;
  if (Math.abs(mean - drawn) < NOTICEABLE) return REMARK;
  return `Drawn is the likeliest state, which moves ${signed(drawn)} across. Many cycles go otherwise, so the mean is ${signed(mean, 2)}.`;
}

/** @type {(picture: Picture, phase: number) => string} */
function summary({ caption, means, state, tallies: [gave, got] }, phase) {
  const held = (means?.occupation ?? state).map((value) => signed(value, 2)).join(", ");
  return `${Math.round(100 * phase)} % of the cycle. ${caption.join(" ")} Mean electrons on the islands: ${held}. The left lead gave ${gave}, the right one got ${got}.`;
}
