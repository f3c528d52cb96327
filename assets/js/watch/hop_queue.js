// Shows hops one after the other, though they may come faster than the eye can follow.

import { reducedMotion } from "./clock.js";
import { afterHop, isCotunnelling } from "./energy.js";

const FLIGHT_MS = 550;
// Beyond so many waiting hops, the oldest happen without a flight.
const MOST_WAITING = 6;
// How long a hop stays in the caption. Cotunnelling is rare, and stays whatever follows it.
const NEWS_MS = 2500;

export class HopQueue {
  /** @type {Hop[]} */
  waiting = [];
  /** @type {{ hop: Hop, until: number } | null} */
  news = null;
  progress = 0;
  frame = 0;

  /**
   * @param {Charges} state
   * @param {() => void} draw is called in each frame of a flight, and when the news is over.
   */
  constructor(state, draw, pace = () => 1) {
    this.state = state;
    this.draw = draw;
    this.pace = pace;
  }

  /** @type {() => Hopping} */
  shown() {
    const flight = this.waiting.length ? { hop: this.waiting[0], progress: this.progress } : null;
    return { state: this.state, flight };
  }

  /** @param {Hop[]} hops */
  add(hops) {
    if (!hops.length) return;
    if (!this.waiting.length) this.announce(hops[0]);
    this.waiting = this.waiting.concat(hops);
    while (this.waiting.length > (reducedMotion.matches ? 0 : MOST_WAITING)) this.land();
    this.frame ||= requestAnimationFrame((time) => this.tick(time, time));
  }

  /** @param {Hop} hop */
  announce(hop) {
    if (this.news && isCotunnelling(this.news.hop) && !isCotunnelling(hop)) return;
    this.news = { hop, until: performance.now() + NEWS_MS };
  }

  land() {
    this.state = afterHop(this.state, this.waiting.shift() ?? []);
    this.progress = 0;
    if (this.waiting.length) this.announce(this.waiting[0]);
  }

  /** @type {(time: number, last: number) => void} */
  tick(time, last) {
    const [flying, over] = [this.waiting.at(0), this.news && time > this.news.until];
    if (over) this.news = null;
    if (flying) {
      const hurry = isCotunnelling(flying) ? 0.5 : this.waiting.length;
      this.progress += ((time - last) / FLIGHT_MS) * hurry * this.pace();
      if (this.progress >= 1) this.land();
    }
    if (flying || over) this.draw();
    this.frame = this.waiting.length || this.news ? requestAnimationFrame((next) => this.tick(next, time)) : 0;
  }
}
