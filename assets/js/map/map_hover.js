// The position and the density under the pointer.

import { $, setText } from "../base/dom.js";
import { short } from "../base/numbers.js";
import { pointerPixels, toPlane } from "../geometry/pixels.js";
import { areaScale, on, store } from "../base/store.js";

export function mountMapHover() {
  const [surface, box] = [$("#surface"), $("#map-hover")];
  /** @param {PointerEvent} event */
  const show = (event) => {
    const { table, page } = store;
    const dragging = event.buttons > 0 && event.type === "pointermove";
    // While the visitor points at a crossing, the box could cover it.
    box.hidden = !table || table.pumpRevision !== page.pumpRevision || dragging || Boolean(store.marks);
    if (!table || box.hidden) return;
    const point = toPlane(pointerPixels(event));
    const centre = table.inCells(point).map((cells, k) => table.box[k][0] + (Math.floor(cells) + 0.5) * table.cell[k]);
    /** @param {number} size */
    const decimals = (size) => Math.max(0, Math.min(20, -Math.floor(Math.log10(size))));
    const [x, y] = centre.map((value, k) => {
      const { symbol, scale } = page.axes[k];
      return `${symbol} = ${(value * scale).toFixed(decimals(table.cell[k] * scale)).replace("-", "−")}`;
    });
    const value = table.at(point) / areaScale();
    // A pixel's mean is good to about a thousandth of the peak.
    const rounded = Number(value.toFixed(decimals(table.scale / areaScale() / 100)));
    const density = Number.isNaN(value) ? "is undefined" : `≈ ${short(rounded, 3)} ${page.densityUnit}`;
    const below = store.backdrop?.at(point) ?? `B ${density}`.replaceAll("-", "−");
    setText(box, `${x}   ${y}\n${below}`.trim());
  };
  surface.addEventListener("pointermove", show);
  surface.addEventListener("pointerdown", show);
  surface.addEventListener("pointerleave", ({ pointerType }) => {
    if (pointerType !== "touch") box.hidden = true;
  });
  on("table marks", () => (box.hidden = true));
}
