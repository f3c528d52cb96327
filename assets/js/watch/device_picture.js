// The real thing, seen from above: leads, islands and gates, each over its part of the energy diagram.

import { clamp } from "../base/numbers.js";
import { signed } from "./captions.js";
import { afterHop, journeys } from "./energy.js";
import { between, box, disc, label } from "./painter.js";

/** In rem. */
export const DEVICE_HEIGHT = 5;
const MOST_DOTS = 4;

const TIPS = {
  lead: "A lead: a wire to the outside, with electrons to spare.",
  island:
    "An island: a grain of metal so small that one extra electron repels the next. A dot is an extra electron, and a ring a missing one.",
  gate: "A gate: an electrode that passes no current. The more positive it is, the lower the island's levels.",
};

/** @type {(picture: Picture, columns: Columns, travelled: number) => Shape[]} */
export function deviceShapes({ islands, gaps, state, flight }, columns, travelled) {
  const { width, rem, pitch, x, barriers } = columns;
  const [top, bottom, row, radius] = [2.2 * rem, 4.4 * rem, 3.8 * rem, Math.min(0.32 * rem, pitch / 12)];
  const count = state.length;
  const leads = [
    [0, x(0) - barriers[0] / 2],
    [x(count) + barriers[count] / 2, width],
  ];
  const shapes = leads.flatMap(([left, right]) => [
    box("metal", left, top, right, bottom, { "data-tip": TIPS.lead }),
    label("small", left ? (x(count) + width) / 2 : x(0) / 2, top + 0.7 * rem, "lead", TIPS.lead),
  ]);
  barriers.forEach((thickness, r) =>
    shapes.push(box("barrier", x(r) - thickness / 2, top + 0.3 * rem, x(r) + thickness / 2, bottom - 0.3 * rem)),
  );
  const next = flight ? afterHop(state, flight.hop) : state;
  const swing = Math.max(1, ...islands.gapRanges.map(([low, high]) => (high - low) / 2));
  const signs = pitch > 3.6 * rem ? 3 : 2;
  state.forEach((charge, i) => {
    const [middle, half] = [x(i + 0.5), Math.min(0.4 * pitch, 3.2 * rem)];
    const [left, right] = [x(i) + barriers[i] / 2, x(i + 1) - barriers[i + 1] / 2];
    const [low, high] = islands.gapRanges[i];
    const pull = Math.round(clamp((3.4 * ((low + high) / 2 - gaps[i])) / swing, -signs, signs));
    const name = pitch > 5.5 * rem ? `gate ${islands.gateNames[i]}` : islands.gateNames[i];
    shapes.push(
      box("metal", left, top, right, bottom, { rx: 0.6 * rem, "data-tip": TIPS.island }),
      label("small", middle, top + 0.7 * rem, pitch > 3.6 * rem ? "island" : String(i + 1), TIPS.island),
      box("gate", middle - half, 1, middle + half, 1.35 * rem, { rx: 0.2 * rem, "data-tip": TIPS.gate }),
      label("small", middle, 0.68 * rem, name, TIPS.gate),
      label(`pull ${pull > 0 ? "up" : "down"}`, middle, 1.8 * rem, (pull > 0 ? "+" : "−").repeat(Math.abs(pull))),
    );
    const held = Math.min(charge, next[i]);
    const dots = Math.abs(held);
    if (dots > MOST_DOTS) shapes.push(label("small", middle, row, signed(held)));
    else {
      for (let k = 0; k < dots; k++) {
        shapes.push(disc(held > 0 ? "electron" : "missing", middle + (2 * k + 1 - dots) * 1.15 * radius, row, radius));
      }
    }
  });
  /** @param {number} place */
  const across = (place) => clamp(x(place + 0.5), x(0) / 2, (x(count) + width) / 2);
  for (const { from, to } of flight ? journeys(flight.hop) : []) {
    shapes.push(disc("electron", between(across(from), across(to), travelled), row, radius));
  }
  return shapes;
}
