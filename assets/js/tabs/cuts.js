// Fig. 7's two cuts on the map, with a knob to turn them.

import { $, svg } from "../base/dom.js";
import { shared } from "../base/shared.js";
import { onDrag, toPixels } from "../geometry/pixels.js";
import { rotate } from "../geometry/sketch.js";
import { currentSketch, on, store } from "../base/store.js";
import { newGesture } from "../server/channel.js";
import { setOption } from "./options.js";

export function mountCuts() {
  const [solid, dashed] = ["solid", "dashed"].map((style) => svg("path", { class: `cut ${style}` }));
  const knob = svg("g", { id: "cut-knob" });
  knob.append(svg("circle", { class: "reach", r: 18 }), svg("circle", { class: "mark", r: 8 }));
  const group = svg("g", {}, solid, dashed, knob);
  // As in the plot.
  [solid.style.color, dashed.style.color] = shared().seriesColours;
  knob.style.color = dashed.style.color;
  $("#overlay").append(group);

  let gesture = 0;
  /** @param {Vector} point */
  const turnTo = (point) => {
    const [x, y] = point.map((value, k) => value - currentSketch().center[k]);
    setOption("fig7.angle", Math.round((Math.atan2(y, x) * 180) / Math.PI), gesture);
  };
  onDrag(knob, () => (gesture = newGesture()), turnTo);

  on("page draft view frame options", () => {
    const visible = store.page?.tab === "fig7" && !store.page.walls.length && store.frame;
    group.style.display = visible ? "" : "none";
    if (!visible) return;
    const angle = Number(store.options["fig7.angle"]);
    const { center } = currentSketch();
    const width = Math.min(...store.view.map(([low, high]) => high - low));
    /** @type {(length: number, degrees: number) => Vector} */
    const along = (length, degrees) =>
      toPixels(rotate([length * width, 0], degrees).map((value, k) => value + center[k]));
    dashed.setAttribute("d", `M${along(-3, angle)}L${along(3, angle)}`);
    solid.setAttribute("d", `M${along(-3, angle - 90)}L${along(3, angle - 90)}`);
    knob.setAttribute("transform", `translate(${along(0.4, angle)})`);
  });
}
