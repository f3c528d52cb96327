// Divides a cycle's likeliest course into steps: the start, and then one for each hop.

import { BLOCKADE, barrierWords, chanceWords, hopWords, restWords } from "./captions.js";
import { reducedMotion, settingAt } from "./clock.js";
import { afterHop, cheapestHop, route, total } from "./energy.js";

// In periods: how long a hop is seen to take, unless there are many.
const FLIGHT = 0.07;

export class Steps {
  /** @param {Frames} frames */
  constructor(frames) {
    const { states } = frames;
    this.frames = frames;
    /** @type {{ start: number, hop: Hop | null, before: Charges, after: Charges }[]} */
    this.list = [{ start: 0, hop: null, before: states[0], after: states[0] }];
    states.slice(1).forEach((next, k) => {
      const start = (k + 0.5) / (states.length - 1);
      let before = states[k];
      for (const hop of route(settingAt(frames, start), before, next)) {
        this.list.push({ start, hop, before, after: afterHop(before, hop) });
        before = afterHop(before, hop);
      }
    });
    // Flights must not overlap, nor outlast the cycle.
    this.flight = Math.min(FLIGHT, 0.5 / this.list.length);
    this.list.forEach((step, k) => {
      const earliest = k > 1 ? this.list[k - 1].start + this.flight : 0;
      step.start = Math.min(Math.max(step.start, earliest), 1 - (this.list.length - k) * this.flight);
    });
  }

  /** @type {(phase: number) => Hopping & { caption: string[] }} */
  at(phase) {
    const k = this.list.findLastIndex(({ start }) => start <= phase);
    const { start, hop, before, after } = this.list[k];
    const progress = (phase - start) / this.flight;
    const flight = hop && progress < 1 && !reducedMotion.matches ? { hop, progress } : null;
    return { state: flight ? before : after, flight, caption: [this.headline(k, phase), this.reason(k, phase)] };
  }

  /** @type {(k: number, phase: number) => string} */
  headline(k, phase) {
    const { frames, list } = this;
    const { hop } = list[k];
    if (hop) return `${k}. ${hopWords(hop)}`;
    const [before, after] = [Math.max(phase - 0.01, 0), Math.min(phase + 0.01, 1)].map((t) => settingAt(frames, t));
    const levelsMove = frames.islands.gapRanges.some(([low, high]) => high > low);
    const barriersMove = frames.islands.alphaRanges.some(([low, high]) => high > low);
    if (levelsMove && (list.length > 1 || frames.still)) return "The gates raise and lower the levels.";
    if (!barriersMove) return "No level moves enough to force a hop.";
    return barrierWords(before.alpha, after.alpha) || "The barriers open and shut.";
  }

  /**
   * One sentence for the whole step, so that it can be read.
   * @type {(k: number, phase: number) => string}
   */
  reason(k, phase) {
    const { frames, list } = this;
    const { start, hop, after } = list[k];
    const end = list[k + 1]?.start ?? 1;
    const held = total(after) - total(frames.fewest);
    /** @param {number} t */
    const cost = (t) => cheapestHop(settingAt(frames, t), after);
    if (list.length === 1 || cost(phase) < -BLOCKADE) return restWords(cost(phase), held, frames.islands);
    const chance = hop && phase < (start + end) / 2 && chanceWords(hop, settingAt(frames, start));
    const costs = Array.from({ length: 13 }, (_, i) => cost(start + ((end - start) * i) / 12));
    return chance || restWords(Math.max(...costs), held, frames.islands);
  }
}
