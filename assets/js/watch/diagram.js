// Draws store.picture, which the open tab keeps: the device, its levels, a caption and a marker on the map.

import { $, setText, svg } from "../base/dom.js";
import { clamp } from "../base/numbers.js";
import { on, onMap, store } from "../base/store.js";
import { toPixels } from "../geometry/pixels.js";
import { signed } from "./captions.js";
import { DEVICE_HEIGHT, deviceShapes } from "./device_picture.js";
import { afterHop, total } from "./energy.js";
import { levelShapes } from "./level_picture.js";
import { disc, label, painter, path } from "./painter.js";

// The share of a hop that the electron spends on its way. Then the levels jump.
const ARRIVAL = 0.65;
// In rem: a lower diagram has no room for the device's picture, or for a second line of labels.
const LEAST_HEIGHT_WITH_DEVICE = 13.5;
const LEAST_HEIGHT_WITH_MEANS = 17;

export function mountDiagram() {
  const paint = painter($("#islands"), (...size) => (store.picture ? shapesOf(store.picture, ...size) : []));
  on("picture", paint);
  on("picture tab", () => {
    const { picture, tab, page } = store;
    const waiting = (!page?.hasChart && tab?.name === page?.tab && tab?.error) || "Computing…";
    setText($("#step"), picture?.caption[0] ?? "");
    setText($("#reason"), picture ? picture.caption[1] : waiting);
    setText($("#watch-remark"), picture?.remark ?? "");
    // A running animation would never stop talking.
    $("#story").setAttribute("aria-live", page?.tab === "hand" ? "polite" : "off");
    $("#story").classList.toggle("missed", Boolean(picture?.missed));
    $("#watch").classList.toggle("stale", Boolean(picture?.stale));
  });

  const marker = $("#overlay").appendChild(svg("circle", { id: "marker", r: 8, display: "none" }));
  onMap("picture view frame", () => {
    const point = store.frame && !store.picture?.stale && store.picture?.marker;
    marker.setAttribute("display", point ? "inline" : "none");
    if (point) marker.setAttribute("transform", `translate(${toPixels(point)})`);
  });
}

/** @type {(picture: Picture, width: number, height: number, rem: number) => Shape[]} */
function shapesOf(picture, width, height, rem) {
  const columns = columnsOf(picture, width, rem);
  const progress = picture.flight?.progress ?? 0;
  const [travelled, settled] = [progress / ARRIVAL, (progress - ARRIVAL) / (1 - ARRIVAL)].map(eased);
  const withDevice = height >= LEAST_HEIGHT_WITH_DEVICE * rem;
  const top = withDevice ? (DEVICE_HEIGHT + 0.4) * rem : 0.3 * rem;
  const twoLines = height >= LEAST_HEIGHT_WITH_MEANS * rem;
  const bottom = height - (twoLines ? 2.3 : 1.3) * rem;
  return [
    ...(withDevice ? deviceShapes(picture, columns, travelled) : []),
    ...levelShapes(picture, columns, [top, bottom], travelled, settled),
    ...missedShapes(picture, columns, top + 1.1 * rem),
    ...footShapes(picture, columns, bottom, twoLines),
    ...(withDevice ? flowShapes(picture, columns, top - 0.5 * rem) : []),
  ];
}

/** @param {number} share */
const eased = (share) => (1 - Math.cos(Math.PI * clamp(share, 0, 1))) / 2;

/** @param {Islands} islands */
const usualAlpha = ({ alphaRanges }) => total(alphaRanges.flat()) / (2 * alphaRanges.length);

/** @type {(picture: Picture, width: number, rem: number) => Columns} */
function columnsOf({ islands, alpha, state }, width, rem) {
  const lead = Math.max(3.8 * rem, width / (2.6 + 1.7 * state.length));
  const pitch = (width - 2 * lead) / state.length;
  // A barrier's width tells it from the others, and more gently from α = 0.01.
  const usual = usualAlpha(islands);
  const unit = Math.min(0.07 * pitch, 1.2 * rem);
  const barriers = alpha.map((each) => unit * clamp((usual / each) * (0.01 / usual) ** 0.2, 0.25, 2.8));
  const ball = Math.min(0.6 * rem, 0.17 * pitch);
  return { width, rem, pitch, ball, barriers, x: (place) => lead + place * pitch };
}

/**
 * Under each barrier its name, and under each island its charge.
 * @type {(picture: Picture, columns: Columns, top: number, twoLines: boolean) => Shape[]}
 */
function footShapes({ islands, alpha, state, flight, means }, { rem, pitch, x }, top, twoLines) {
  const [first, second] = [top + 0.7 * rem, top + 1.75 * rem];
  const roomy = pitch > 5.5 * rem;
  const shapes = (flight && flight.progress > ARRIVAL ? afterHop(state, flight.hop) : state).flatMap((count, i) => {
    const tip = "N counts the extra electrons on this island. The mean is over many cycles.";
    const mean = means && signed(means.occupation[i], 2);
    return [
      label("count", x(i + 0.5), first, roomy ? `N = ${signed(count)}` : signed(count), tip),
      ...(mean && twoLines ? [label("small faint", x(i + 0.5), second, roomy ? `mean ${mean}` : mean, tip)] : []),
    ];
  });
  islands.couplingNames.forEach((name, r) => {
    const [low, high] = islands.alphaRanges[r];
    const share = (alpha[r] - low) / (high - low);
    const word = alpha[r] === 0 ? "shut" : share > 0.7 ? "wide open" : share < 0.3 ? "nearly shut" : "";
    shapes.push(label("name faint", x(r), first, name));
    if (twoLines && roomy) shapes.push(label("small", x(r), second, high > 1.5 * low || !high ? word : ""));
  });
  return shapes;
}

/**
 * On each barrier of a hop that was missed: the electron, crossed out.
 * @type {(picture: Picture, columns: Columns, y: number) => Shape[]}
 */
function missedShapes({ missed = [] }, { rem, x }, y) {
  const arm = 0.45 * rem;
  return missed.flatMap((passed, r) => {
    const cross = `M${x(r) - arm} ${y - arm}l${2 * arm} ${2 * arm}m0 ${-2 * arm}l${-2 * arm} ${2 * arm}`;
    return passed ? [disc("missed", x(r), y, 0.9 * rem), path("missed", cross)] : [];
  });
}

/**
 * An arrow over each barrier for its mean current.
 * @type {(picture: Picture, columns: Columns, y: number) => Shape[]}
 */
function flowShapes({ means }, { rem, x }, y) {
  return (means?.flow ?? []).map((flow, r) => {
    const size = Math.abs(flow) > 0.02 ? rem * Math.sqrt(Math.abs(flow)) : 0;
    const transform = `translate(${x(r)} ${y}) scale(${size * Math.sign(flow)} ${size})`;
    const d = "M-1-.16H.4V-.45L1.1 0 .4 .45V.16H-1Z";
    return ["path", { class: "flow", d, transform, "data-tip": "The mean flow of electrons through this barrier." }];
  });
}
