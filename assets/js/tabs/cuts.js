// Fig. 7's two cuts on the map, with a knob and a slider to turn them.

import { pending, send } from "../server/channel.js";
import { $, svg } from "../base/dom.js";
import { pointerPixels, toPixels, toPlane } from "../geometry/pixels.js";
import { rotate } from "../geometry/sketch.js";
import { currentSketch, on, store, update } from "../base/store.js";

function turn(angle) {
  update({ cutAngle: angle });
  send({ action: "cuts", angle }, "cuts");
}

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
    turn(Math.round((Math.atan2(y, x) * 180) / Math.PI));
  });
  $("#cut-angle").addEventListener("input", ({ target }) => turn(target.valueAsNumber));
  $("#cut-value").addEventListener("change", ({ target }) => {
    if (Number.isFinite(target.valueAsNumber)) return turn(target.valueAsNumber);
    target.value = store.cutAngle;
    update({ message: "The angle of the cuts must be a number of degrees." });
  });
  on(
    "page",
    () => pending("cuts") || store.cutAngle === store.page.cutAngle || update({ cutAngle: store.page.cutAngle }),
  );
  on("cutAngle", () => ($("#cut-angle").value = $("#cut-value").value = store.cutAngle));

  on("page draft view frame cutAngle", () => {
    const visible = store.page?.tab === "fig7" && !store.page.walls.length && store.frame;
    group.style.display = visible ? "" : "none";
    if (!visible) return;
    const { center } = currentSketch();
    const width = Math.min(...store.view.map(([low, high]) => high - low));
    const along = (length, degrees) =>
      toPixels(rotate([length * width, 0], degrees).map((value, k) => value + center[k]));
    for (const [line, degrees] of [
      [dashed, store.cutAngle],
      [solid, store.cutAngle - 90],
    ]) {
      line.setAttribute("d", `M${along(-3, degrees)}L${along(3, degrees)}`);
    }
    knob.setAttribute("transform", `translate(${along(0.4, store.cutAngle)})`);
  });
}
