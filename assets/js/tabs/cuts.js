// Fig. 7's two cuts on the map, with a knob to turn them.

import { $, svg } from "../base/dom.js";
import { pointerPixels, toPixels, toPlane } from "../geometry/pixels.js";
import { rotate } from "../geometry/sketch.js";
import { currentSketch, on, store } from "../base/store.js";
import { setOption } from "./options.js";

export function mountCuts() {
  const [solid, dashed] = ["solid", "dashed"].map((style) => svg("path", { class: `cut ${style}` }));
  const knob = svg(
    "g",
    { id: "cut-knob" },
    svg("circle", { class: "reach", r: 18 }),
    svg("circle", { class: "mark", r: 8 }),
  );
  const group = svg("g", {}, solid, dashed, knob);
  $("#overlay").append(group);

  knob.addEventListener("pointerdown", (event) => knob.setPointerCapture(event.pointerId));
  knob.addEventListener("pointermove", (event) => {
    if (!knob.hasPointerCapture(event.pointerId)) return;
    const [x, y] = toPlane(pointerPixels(event)).map((value, k) => value - currentSketch().center[k]);
    setOption("angle", Math.round((Math.atan2(y, x) * 180) / Math.PI));
  });

  on("page draft view frame options", () => {
    const visible = store.page?.tab === "fig7" && !store.page.walls.length && store.frame;
    group.style.display = visible ? "" : "none";
    if (!visible) return;
    const { angle } = store.options;
    const { center } = currentSketch();
    const width = Math.min(...store.view.map(([low, high]) => high - low));
    const along = (length, degrees) =>
      toPixels(rotate([length * width, 0], degrees).map((value, k) => value + center[k]));
    for (const [line, degrees] of [
      [dashed, angle],
      [solid, angle - 90],
    ]) {
      line.setAttribute("d", `M${along(-3, degrees)}L${along(3, degrees)}`);
    }
    knob.setAttribute("transform", `translate(${along(0.4, angle)})`);
  });
}
