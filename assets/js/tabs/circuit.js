// The circuit diagram, which shows which capacitor is which, and the values derived from it.

import { svgText } from "../charts/chart.js";
import { $, listValues, svg } from "../base/dom.js";
import { on, store } from "../base/store.js";

const [GROUND, WIRE, PLATES, GATES] = [14, 78, 132, 166];

export function mountCircuit() {
  on("tab", () => store.tab?.circuit && draw(store.tab.circuit));
}

/** @param {CircuitCard} card */
function draw({ junctions, gates, derived }) {
  const pitch = Math.max(270 / gates.length, 72);
  const width = 130 + pitch * gates.length;
  $("#circuit").setAttribute("viewBox", `0 0 ${width} 192`);
  /** @param {number} i */
  const islandX = (i) => 65 + (i + 0.5) * pitch;
  /** @param {number} k */
  const gateX = (k) =>
    gates[0].length <= gates.length ? islandX(k) : 40 + ((k + 0.5) * (width - 80)) / gates[0].length;
  const parts = [svg("path", { d: `M18 ${WIRE}H${width - 18}` })];
  /** @type {(text: string, x: number, y: number, anchor?: string) => void} */
  const label = (text, x, y, anchor = "middle") =>
    parts.push(svg("text", { x, y, "text-anchor": anchor }, ...svgText(text, 13)));
  /** @type {(from: Vector, to: Vector, share: number, kind?: string) => Vector} */
  const capacitor = ([x0, y0], [x1, y1], share, kind = "") => {
    const length = Math.hypot(x1 - x0, y1 - y0);
    const [at, angle] = [share * length, (Math.atan2(y1 - y0, x1 - x0) * 180) / Math.PI];
    const d = `M0 0H${at - 3}m0-8v16m6 0v-16m0 8H${length}`;
    parts.push(svg("path", { class: kind, d, transform: `translate(${x0} ${y0}) rotate(${angle})` }));
    return [x0 + share * (x1 - x0), y0 + share * (y1 - y0)];
  };

  for (const [text, x] of Object.entries({ "−V/2": 18, "+V/2": width - 18 })) {
    parts.push(svg("circle", { cx: x, cy: WIRE, r: 3.5 }));
    label(text, x, WIRE + 20);
  }
  junctions.forEach((name, r) => {
    const x = islandX(r - 0.5);
    parts.push(svg("path", { class: "junction", d: `M${x - 8} ${WIRE - 10}h16v20h-16zm8 0v20` }));
    label(`R_${name}, C_${name}`, x, WIRE - 17);
  });
  gates.forEach((row, i) => {
    const x = islandX(i);
    const [, y] = capacitor([x, WIRE], [x, GROUND], 0.62);
    parts.push(svg("path", { d: `M${x - 9} ${GROUND}h18m-15-4h12m-9-4h6` }));
    label(`C_0${i + 1}`, x + 12, y, "start");
    row.forEach((present, k) => {
      // Cross-talk to the next gate is drawn even when it is 0, to show where it would be.
      if (!present && Math.abs(i - k) > 1) return;
      // In a long chain its lines would bury the rest.
      if (i !== k && gates.length > 3 && k < gates.length) return;
      const own = i === k;
      const share = own ? (PLATES - WIRE) / (GATES - WIRE) : 0.27;
      const [left, top] = capacitor([x, WIRE], [gateX(k), GATES], share, present ? "" : "absent");
      const outwards = i < gates.length / 2 && gates.length <= 3 ? -1 : 1;
      if (own) label(`C_g${i + 1}${k + 1}`, left + 12 * outwards, top + 4, outwards < 0 ? "end" : "start");
      else if (gates.length < 3) label(`C_g${i + 1}${k + 1}`, left - 5 * Math.sign(k - i), top + 24, "middle");
    });
  });
  gates.forEach((_, i) => {
    parts.push(svg("circle", { class: "island", cx: islandX(i), cy: WIRE, r: 11 }));
    label(String(i + 1), islandX(i), WIRE + 4.5);
  });
  gates[0].forEach((_, k) => {
    parts.push(svg("circle", { cx: gateX(k), cy: GATES, r: 3.5 }));
    label(`V_g${k + 1}`, gateX(k), GATES + 19);
  });
  $("#circuit").replaceChildren(...parts);

  listValues($("#derived"), derived);
}
