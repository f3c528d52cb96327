// The energy diagram: the leads' Fermi seas, the barriers, and each island's ladder of levels.

import { clamp } from "../base/numbers.js";
import { afterHop, isCotunnelling, isPair, journeys, level } from "./energy.js";
import { between, box, disc, label, path } from "./painter.js";

// So many levels on each side of an island's next one are drawn, if they fit.
const RUNGS = 8;

const TIPS = {
  energy: "Energy runs upwards. The scale is stretched near the Fermi level, where the hops happen.",
  fermi: "The energy up to which the leads are filled. A level below it fills; one above it empties.",
  next: "What the island's next electron costs, given the electrons already here and next door.",
  filled: "The island's filled levels. The highest is what its last electron would give back on leaving.",
  gap: "The blockade gap: each electron makes the next one dearer by this much. While the Fermi level lies inside it, none can come or go.",
  landing: "Where the electron next door would land. It lies lower, since that electron does not repel itself.",
  leadGap: "The superconductor's gap has no states. An electron can only leave this lead below it, and enter above it.",
  barrier:
    "A tunnel barrier: a thin insulator. The larger α, the thinner it is, and the sooner an electron gets through.",
};

/**
 * From an energy to a height. A cycle of a few k_BT and a gap of hundreds must both be seen.
 * @type {(islands: Islands, top: number, bottom: number) => (energy: number) => number}
 */
function energyScale({ stiffness, lowest, largestBias, leadGap, gapRanges }, top, bottom) {
  const swing = Math.max(...gapRanges.map(([low, high]) => (high - low) / 2));
  const gap = Math.max(...stiffness.flat());
  // A wide swing fills several levels, so up to three gaps are shown on each side.
  const farthest = lowest
    ? 1.45 * Math.max(...gapRanges.flat().map(Math.abs))
    : clamp(1.7 * swing, 1.3 * gap, 3.2 * gap);
  const linear = Math.max(2, largestBias / 4, swing);
  const reach = Math.asinh((Math.max(6, farthest, 2.5 * leadGap) + 0.7 * largestBias) / linear);
  return (energy) => between(bottom, top, (1 + clamp(Math.asinh(energy / linear) / reach, -1, 1)) / 2);
}

/**
 * `travelled`: how far a hopping electron is on its way; `settled`: how far the levels have followed.
 * @type {(picture: Picture, columns: Columns, span: Vector, travelled: number, settled: number) => Shape[]}
 */
export function levelShapes(picture, columns, [top, bottom], travelled, settled) {
  const { islands, state, flight, fewest } = picture;
  const { width, rem, ball, x, barriers } = columns;
  const count = state.length;
  const y = energyScale(islands, top, bottom);
  const next = flight ? afterHop(state, flight.hop) : state;
  const potentials = [islands.bias / 2, -islands.bias / 2];
  const fermi = potentials.map(y);
  // Each lead is filled up to its gap's lower edge, and has room from the upper one on.
  const [lower, upper] = [-1, 1].map((sign) => potentials.map((each) => y(each + sign * islands.leadGap)));
  /** @type {(energy: (charges: Charges) => number, share?: number) => number} */
  const moving = (energy, share = settled) => between(y(energy(state)), y(energy(next)), share);
  /** @param {number} height */
  const inside = (height) => height > top + 1 && height < bottom - 1;

  /** @type {Shape[][]} */
  const [behind, front] = [[], []];
  state.forEach((_, i) => {
    const [left, right, middle] = [x(i) + barriers[i] / 2, x(i + 1) - barriers[i + 1] / 2, x(i + 0.5)];
    /** @type {(kind: string, height: number, tip: string) => Shape} */
    const rung = (kind, height, tip) => path(kind, `M${left} ${height}H${right}`, tip);
    // The sea sinks as its electron leaves, but rises only once one has arrived.
    const leaving = next[i] < state[i];
    const filled = moving((charges) => level(picture, charges, i, charges[i] - 1), leaving ? travelled : settled);
    const empty = moving((charges) => level(picture, charges, i, charges[i]));
    behind.push(
      box("sea", left, filled, right, bottom, { "data-tip": TIPS.filled }),
      box("gap", left, empty, right, filled, { "data-tip": TIPS.gap }),
    );
    const held = Math.min(state[i], next[i]);
    for (let n = held - RUNGS; n <= held + RUNGS; n++) {
      const height = moving((charges) => level(picture, charges, i, n));
      if (!inside(height)) continue;
      behind.push(rung(n < held ? "rung filled" : "rung", height, n < held ? TIPS.filled : TIPS.next));
      if (n < held && n >= fewest[i] && height < bottom - ball) front.push(disc("electron ball", middle, height, ball));
    }
    const beyond = level(picture, settled < 0.5 ? state : next, i, (settled < 0.5 ? state : next)[i]) === Infinity;
    behind.push(rung(beyond ? "level beyond" : "level", empty, TIPS.next));
    if (flight) return;
    const landings = [i - 1, i + 1]
      .filter((j) => state[j] > fewest[j])
      .map((j) => ({ side: j - i, height: y(level(picture, state.with(j, state[j] - 1), i, state[i])) }))
      .filter(({ height }) => inside(height));
    for (const { side, height } of landings) {
      const d = `M${side < 0 ? left : right} ${height}H${middle + side * 0.7 * ball}`;
      behind.push(path("landing", d, TIPS.landing), disc("landing", middle, height, 0.7 * ball));
    }
    const wide = right - left > 5.6 * rem;
    // A dotted ring or the mark of a missed turn may need the room at the top.
    const topIsFree = !picture.missed && landings.every(({ height }) => height - top > 1.6 * rem);
    const named = wide && (beyond ? topIsFree && filled - top > 4 * rem : empty - top > 1.1 * rem);
    if (named) {
      const [height, text] = beyond ? [top + 0.7 * rem, "next: out of reach"] : [empty - 0.65 * rem, "next electron"];
      front.push(label("small faint", middle, height, text, TIPS.next));
    }
    const lines = [between(fermi[0], fermi[1], (i + 0.5) / count), ...landings.map(({ height }) => height)];
    const [from, to] = widestPart(beyond && named ? top + 1.2 * rem : empty, filled, lines);
    if (to - from > 1.7 * rem && right - left > 1.8 * rem) {
      front.push(label("small gap-name", middle, (from + to) / 2, wide ? "blockade gap" : "gap", TIPS.gap));
    }
  });

  for (const { from, to } of flight ? journeys(flight.hop) : []) {
    const pair = Boolean(flight && isPair(flight.hop));
    /** @type {(place: number, charges: Charges, edges: number[]) => Vector} */
    const end = (place, charges, edges) => {
      if (place < 0) return [0.6 * x(0), edges[0]];
      if (place === count) return [width - 0.6 * x(0), edges[1]];
      return [x(place + 0.5), y(level(picture, charges, place, charges[place] - 1))];
    };
    // Cooper pairs sit at the Fermi level, in the middle of the gap.
    const [start, goal] = [end(from, state, pair ? fermi : lower), end(to, next, pair ? fermi : upper)];
    const [cx, cy] = start.map((value, k) => between(value, goal[k], travelled));
    const kind = pair || (flight && isCotunnelling(flight.hop)) ? "trail together" : "trail";
    front.push(path(kind, `M${start}L${cx} ${cy}`), disc("electron ball flying", cx, cy, ball));
    if (pair) front.push(disc("electron ball flying", cx, cy + 1.6 * ball, ball));
  }

  return [
    ...[0, x(count)].flatMap((left, side) => {
      const right = left + x(0);
      const sea = box("sea", left, lower[side], right, bottom, { "data-tip": TIPS.fermi });
      if (!islands.leadGap) return [sea];
      const edges = `M${left} ${lower[side]}H${right}M${left} ${upper[side]}H${right}`;
      const gap = box("lead-gap", left, upper[side], right, lower[side], { "data-tip": TIPS.leadGap });
      return [sea, gap, path("gap-edge", edges, TIPS.leadGap)];
    }),
    ...behind,
    path("fermi", `M0 ${fermi[0]}H${x(0)}L${x(count)} ${fermi[1]}H${width}`),
    ...barriers.map((thickness, r) =>
      box("barrier wall", x(r) - thickness / 2, top, x(r) + thickness / 2, bottom, { "data-tip": TIPS.barrier }),
    ),
    ...leadLabels(picture, columns, [top, bottom], lower, upper),
    ...front,
  ];
}

/**
 * The longest stretch from `low` to `high` that no line cuts.
 * @type {(low: number, high: number, lines: number[]) => Vector}
 */
function widestPart(low, high, lines) {
  const cuts = [low, ...lines.filter((line) => low < line && line < high).sort((a, b) => a - b), high];
  const parts = cuts.slice(1).map((end, k) => [cuts[k], end]);
  return parts.reduce((best, part) => (part[1] - part[0] > best[1] - best[0] ? part : best));
}

/** @type {(picture: Picture, columns: Columns, span: Vector, lower: number[], upper: number[]) => Shape[]} */
function leadLabels({ islands, tallies, means }, { width, rem, x }, [top, bottom], lower, upper) {
  const middles = [x(0) / 2 - 0.2 * rem, width - x(0) / 2 + 0.2 * rem];
  const shapes = ["gave", "got"].flatMap((verb, side) => {
    const tip = `The electrons that this lead ${verb} so far${means ? ", on average. After one cycle it is Q" : ""}.`;
    const height = Math.min((lower[side] + bottom) / 2, bottom - 1.2 * rem);
    const roomy = bottom - height > 2.2 * rem;
    if (islands.leadGap && bottom - lower[side] < 2.4 * rem) {
      return [label("small", middles[side], (lower[side] + bottom) / 2, `${verb} ${tallies[side]}`, tip)];
    }
    return [
      label("small", middles[side], height - 0.55 * rem, verb, tip),
      label("tally", middles[side], height + 0.55 * rem, tallies[side], tip),
      ...(means && roomy ? [label("small", middles[side], height + 1.6 * rem, "(mean)", tip)] : []),
    ];
  });
  const side = upper[1] > upper[0] ? 1 : 0;
  const [words, tip] = islands.leadGap ? [["lead's", "gap"], TIPS.leadGap] : [["Fermi", "level"], TIPS.fermi];
  // A gap that reaches the top holds its own name, unless that would reach down to the count.
  const base = upper[side] + (islands.leadGap && upper[side] - top < 1.8 * rem ? 2.3 * rem : 0);
  if (base - 0.3 * rem > lower[side]) return shapes;
  shapes.push(
    label("small fermi-name", middles[side], base - 1.6 * rem, words[0], tip),
    label("small fermi-name", middles[side], base - 0.7 * rem, words[1], tip),
  );
  if (upper[side] - top > 3.4 * rem) {
    shapes.push(label("small faint", middles[side], top + 0.6 * rem, "energy ↑", TIPS.energy));
  }
  return shapes;
}
