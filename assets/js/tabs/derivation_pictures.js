// The Formula tab's pictures: the states, a diagram on the Keldysh contour, and the line integral.

import { svg } from "../base/dom.js";
import { openPath } from "../geometry/paths.js";

/** Where the states stand, by how many there are. The hops of two islands then do not cross. */
const PLACES = [
  [[70, 60], [290, 60]],
  [[180, 42], [62, 206], [298, 206]],
  [[62, 42], [62, 206], [298, 42], [298, 206]],
]; // prettier-ignore
const RADIUS = 26;

/** @type {(width: number, height: number, label: string, ...shapes: SVGElement[]) => SVGElement} */
const picture = (width, height, label, ...shapes) =>
  svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label }, ...shapes);

/** @type {(at: Vector, words: string, more?: Attributes) => SVGElement} */
const text = ([x, y], words, more = {}) => svg("text", { x, y, ...more }, words);

/** @type {(at: Vector, way: Vector, size?: number) => SVGElement} */
function arrowhead(at, [dx, dy], size = 1) {
  const transform = `translate(${at}) rotate(${(Math.atan2(dy, dx) * 180) / Math.PI}) scale(${size})`;
  return svg("path", { class: "head", d: "M4 0L-4 3.5V-3.5Z", transform });
}

/**
 * A state's disc is as dark as it is likely, and an arrow is as wide as its hop is fast.
 * @param {StateGraph} graph
 */
export function stateGraph({ states, hops }) {
  const places = PLACES[states.length - 2];
  const discs = states.flatMap(([name, p, words], i) => {
    const [cx, cy] = places[i];
    const [near, far] = cy < 100 ? [-1, 1] : [1, -1];
    return [
      svg("circle", { class: "likely", cx, cy, r: RADIUS, opacity: p }),
      svg("circle", { class: "state", cx, cy, r: RADIUS }),
      text([cx, cy], name, { "font-size": Math.min(14, 110 / name.length) }),
      text([cx, cy + (states.length > 2 ? near : far) * (RADIUS + 9)], words),
    ];
  });
  const arrows = hops.flatMap(([from, to, share, words]) => {
    const [[x, y], [endX, endY]] = [places[from], places[to]];
    const length = Math.hypot(endX - x, endY - y);
    const [dx, dy] = [(endX - x) / length, (endY - y) / length];
    /** @type {(along: number, aside: number) => Vector} */
    const at = (along, aside) => [x + along * dx - aside * dy, y + along * dy + aside * dx];
    const [tail, tip] = [at(RADIUS + 4, 6), at(length - RADIUS - 9, 6)];
    // Between four states the two diagonals cross, so their rates stand near the arrows' tips.
    const place = at(length * (states.length === 4 && dx && dy ? 0.7 : 0.5), 17);
    const transform = `rotate(${(Math.atan(dy / dx) * 180) / Math.PI} ${place})`;
    return [
      svg("path", { d: openPath([tail, tip]), "stroke-width": 0.6 + 3.4 * share }),
      arrowhead(tip, [dx, dy], 1 + 0.5 * share),
      text(place, words, { class: "rate", transform }),
    ];
  });
  const label = states.map(([name, , words]) => `${name}: ${words}`).join(". ");
  return picture(360, states.length > 2 ? 250 : 110, label, ...discs, ...arrows);
}

/** @param {Contour} diagram */
export function contour({ branches, lines, states }) {
  const [width, heights] = [170, [20, 70]];
  const xs = branches.map((_, i) => 44 + (82 * i) / (branches.length - 1));
  const shapes = heights.flatMap((y, branch) => {
    // Each piece of a branch, from one of its vertices to the next, has one state.
    const own = [-1, ...branches.keys()].filter((i) => i < 0 || branches[i] === branch);
    const names = own.map((vertex, k) => {
      const [name, middle] = [states[vertex + 1][branch], ((xs[vertex] ?? 4) + (xs[own[k + 1]] ?? width - 4)) / 2];
      return text([middle, y + (branch ? 11 : -11)], name, { "font-size": Math.min(13, 70 / name.length) });
    });
    const head = arrowhead([branch ? 8 : width - 8, y], [branch ? -1 : 1, 0]);
    return [svg("path", { d: `M6 ${y}H${width - 6}` }), head, ...names];
  });
  for (const [start, end, junction] of lines) {
    const [[x, y], [endX, endY]] = [start, end].map((i) => [xs[i], heights[branches[i]]]);
    // A line that returns to its own branch bends into the space between the two.
    const bend = y === endY ? (branches[start] ? -1 : 1) * (10 + 0.45 * Math.abs(endX - x)) : 0;
    const [middleX, middleY] = [(x + endX) / 2, (y + endY) / 2];
    shapes.push(
      svg("path", { class: "tunnelling", d: `M${x} ${y}Q${middleX} ${middleY + bend} ${endX} ${endY}` }),
      arrowhead([middleX, middleY + bend / 2], [endX - x, endY - y]),
      text(bend ? [middleX, middleY + bend / 2 + 10 * Math.sign(bend)] : [middleX + 17, middleY], junction, {
        class: "rate",
      }),
    );
  }
  const dots = branches.map((branch, i) => svg("circle", { class: "head", cx: xs[i], cy: heights[branch], r: 2.6 }));
  const label = lines.length > 1 ? "A diagram with two lines" : `A diagram with a line for junction ${lines[0][2]}`;
  return picture(width, 90, label, ...shapes, ...dots);
}

/** @type {(line: number[], now: number, area?: number) => SVGElement} */
export function growingCurve(line, now, area) {
  // Rounding noise must not be blown up into a curve.
  const [low, high] = [Math.min(...line), Math.max(...line, 1e-6)];
  const height = (/** @type {number} */ charge) => 146 - (124 * (charge - low)) / (high - low);
  const points = line.map((charge, i) => [24 + (328 * i) / (line.length - 1), height(charge)]);
  const [cx, cy] = points[now];
  const shapes = [
    svg("path", { class: "axis", d: `M24 12V156M24 ${height(0)}H352` }),
    text([13, height(0)], "0"),
    text([188, 168], "time, over one cycle"),
    svg("path", { class: "axis", d: openPath(points) }),
    svg("path", { class: "curve", d: openPath(points.slice(0, now + 1)) }),
    svg("circle", { class: "likely", cx, cy, r: 6 }),
  ];
  if (area !== undefined) shapes.unshift(svg("path", { class: "tunnelling", d: `M24 ${height(area)}H352` }));
  return picture(360, 176, "The line integral against time", ...shapes);
}
