// How many cycles moved each whole number of electrons, beside the mean that it settles on.

import { store } from "../base/store.js";
import { signed } from "./captions.js";
import { box, label, path } from "./painter.js";

const MOST_BARS = 15;

export class Histogram {
  /** @type {Map<number, number>} */
  bars = new Map();
  cycles = 0;
  moved = 0;

  /** @param {number} count */
  add(count) {
    this.bars.set(count, (this.bars.get(count) ?? 0) + 1);
    this.cycles += 1;
    this.moved += count;
  }

  /** @type {(batch: Batch, width: number, height: number, rem: number) => Shape[]} */
  shapes({ charge, chargeText }, width, height, rem) {
    const every = [...this.bars.keys(), Math.round(charge) - 1, Math.round(charge) + 1];
    const [low, high] = [Math.min(...every), Math.max(...every)];
    // A wide spread puts several counts in one bar.
    const group = Math.ceil((high - low + 1) / MOST_BARS);
    const sums = Array.from({ length: Math.floor((high - low) / group) + 1 }, () => 0);
    for (const [count, cycles] of this.bars) sums[Math.floor((count - low) / group)] += cycles;
    const pitch = Math.min(width / sums.length, 6 * rem);
    /** @param {number} count */
    const x = (count) => (width - pitch * sums.length) / 2 + ((count - low + 0.5) / group) * pitch;
    const [top, floor, tallest] = [2.2 * rem, height - 2.1 * rem, Math.max(1, ...sums)];
    const labelled = Math.ceil(((0.55 * Math.max(signed(low).length, signed(high).length) + 0.3) * rem) / pitch);
    const bars = sums.flatMap((cycles, k) => {
      const value = low + k * group + (group - 1) / 2;
      const [middle, y] = [x(value), floor - Math.max(Math.sign(cycles), ((floor - top) * cycles) / tallest)];
      const fits = cycles && 0.5 * rem * String(cycles).length < pitch;
      return [
        box("bar", middle - 0.3 * pitch, y, middle + 0.3 * pitch, floor),
        label("small faint cycles", middle, y - 0.5 * rem, fits ? String(cycles) : ""),
        label("small", middle, floor + 0.6 * rem, k % labelled ? "" : signed(Math.round(value))),
      ];
    });
    const tip = "The exact mean at this frequency. The more cycles, the closer their mean comes to it.";
    const pointer = path("mean", `M${x(this.moved / this.cycles)} ${floor}l-5-9h10z`, "The mean so far.");
    // Without a drive the page's Q is the slow limit's, which these cycles only come close to.
    const name = store.page.driven ? "Q =" : "expected:";
    const labelX = Math.min(Math.max(x(charge), 3.5 * rem), width - 3.5 * rem);
    return [
      path("exact", `M${x(charge)} ${rem}V${floor}`),
      ...bars,
      path("floor", `M0 ${floor}H${width}`),
      ...(this.cycles ? [pointer] : []),
      label("small exact-name", labelX, 0.5 * rem, `${name} ${chargeText.replace("-", "−")}`, tip),
      label("small faint", width / 2, height - 0.5 * rem, "electrons moved in one cycle"),
    ];
  }
}
