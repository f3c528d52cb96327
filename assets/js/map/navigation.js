// Pans and zooms the map. The picture moves at once, and the server then recomputes it.

import { hold, send } from "../server/channel.js";
import { $ } from "../base/dom.js";
import { clamp, snap } from "../base/numbers.js";
import { pointerPixels, toPlane } from "../geometry/pixels.js";
import { store, update } from "../base/store.js";

const NARROWEST = 0.01; // in axis steps

/** Where the map is part of a longer document, the wheel scrolls that, and zooms only with Ctrl. */
export function mountNavigation({ wheelScrolls = false } = {}) {
  const middle = () => store.frame.map((length) => length / 2);
  $("#zoom-in").addEventListener("click", () => zoom(middle(), 1 / 1.5));
  $("#zoom-out").addEventListener("click", () => zoom(middle(), 1.5));
  $("#zoom-fit").addEventListener("click", () => send({ action: "fit" }));
  /** @param {WheelEvent} event */
  const onWheel = (event) => {
    if (wheelScrolls && !event.ctrlKey) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    zoom(pointerPixels(event), Math.exp(clamp(pixels, -200, 200) * (event.ctrlKey ? 0.008 : 0.0015)));
  };
  $("#surface").addEventListener("wheel", onWheel, { passive: false });
}

/** @type {(pixel: Vector, factor: number) => void} */
const zoom = (pixel, factor) => place(store.view, toPlane(pixel), pixel, factor);

/** @param {Vector} pixels */
export const panBy = ([dx, dy]) => place(store.view, toPlane([0, 0]), [-dx, -dy], 1);

/**
 * Scale `view` by `factor`, and put the plane's point `anchor` under `pixel`.
 * @type {(view: Box, anchor: Vector, pixel: Vector, factor: number) => void}
 */
function place(view, anchor, pixel, factor) {
  const { axes, walls } = store.page;
  const widths = view.map(([low, high]) => high - low);
  const least = Math.max(...widths.map((width, k) => (NARROWEST * axes[k].step) / width));
  const most = Math.min(...widths.map((width, k) => axes[k].widest / width));
  const scale = clamp(factor, Math.min(least, 1), Math.max(most, 1));
  const shares = [pixel[0] / store.frame[0], 1 - pixel[1] / store.frame[1]];
  const next = widths.map((old, k) => {
    const width = snap(old * scale, old / 2000);
    let low = snap(anchor[k] - shares[k] * width, width / 2000);
    for (const wall of walls.filter((row) => row[k] && !row[1 - k])) {
      const zero = -wall[2] / wall[k];
      low = wall[k] > 0 ? Math.max(low, zero) : Math.min(low, zero - width);
    }
    return [low, Number((low + width).toPrecision(14))];
  });
  update({ view: next });
  send({ action: "view", view: next }, "view");
}

/**
 * A drag of empty space by one pointer, or a pinch by two.
 * @type {(pixels: Vector[]) => Drag}
 */
export function navigate(pixels) {
  /** @param {Vector[]} all */
  const middle = (all) => [0, 1].map((k) => all.reduce((sum, pixel) => sum + pixel[k], 0) / all.length);
  /** @param {Vector[]} pixels */
  const spread = ([a, b]) => (b ? Math.max(10, Math.hypot(a[0] - b[0], a[1] - b[1])) : 1);
  const [view, anchor] = [store.view, toPlane(middle(pixels))];
  hold("view", true);
  return {
    move: (now) => place(view, anchor, middle(now), spread(pixels) / spread(now)),
    finish: () => hold("view", false),
    cancel: () => hold("view", false),
  };
}
