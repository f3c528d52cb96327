// For a cycle on gates, each gate's signal against time takes the map's place (app/views/timeline.py).

import { $, setAttributes, spoken, svg } from "../base/dom.js";
import { short } from "../base/numbers.js";
import { shared } from "../base/shared.js";
import { on, shownLesson, store } from "../base/store.js";
import { svgText } from "../charts/chart.js";
import { phasesOf, pointsOf } from "../geometry/pulses.js";

// In rem: the room round the lanes, and within each above and below its signal.
const [LEFT, RIGHT, TOP, BOTTOM, INSET] = [5.6, 1.2, 2, 3, 0.8];

/** @type {Lanes | null} */
let lanes = null;

/** Where the signals stand on the screen. It holds still during a drag. */
export const currentLanes = () => lanes;

export function mountTimeline() {
  on("page", () => {
    const pulsed = Boolean(store.page.timeline);
    $("#map").classList.toggle("pulsed", pulsed);
    // Whichever shows is the cycle's drag surface.
    $("#timeline").setAttribute("aria-label", pulsed ? "Pumping cycle" : "Timeline");
    $("#surface").setAttribute("aria-label", pulsed ? "Map" : "Pumping cycle");
  });
  on("page exact pulses optimiser", draw);
  on("picture page", moveCursor);
  new ResizeObserver(draw).observe($("#timeline"));
}

/** @type {(timeline: Timeline, others: Signals[]) => Lanes} */
function layOut({ vertices, gates }, others) {
  const { width, height } = $("#timeline").getBoundingClientRect();
  const rem = parseFloat(getComputedStyle($("#timeline")).fontSize);
  const values = [vertices, ...others.map((each) => each.vertices)].flat(2);
  const [low, most] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)));
  const high = most > low ? most : low + 1 / (store.page.timeline?.scale ?? 1);
  const [left, span] = [LEFT * rem, width - (LEFT + RIGHT) * rem];
  const pitch = Math.min(Math.max(height - (TOP + BOTTOM) * rem, 1) / gates.length, 14 * rem);
  const swing = Math.max(pitch - 2 * INSET * rem, pitch / 2);
  return {
    rem,
    low,
    high,
    top: TOP * rem,
    bottom: TOP * rem + gates.length * pitch,
    perPixel: [1 / span, (high - low) / swing],
    x: (phase) => left + phase * span,
    y: (gate, value) => TOP * rem + (gate + 0.5) * pitch + (0.5 - (value - low) / (high - low)) * swing,
  };
}

function draw() {
  const timeline = store.page?.timeline;
  if (!timeline || !$("#timeline").clientWidth) return;
  const proposed = store.optimiser.pulses && !shownLesson() ? [store.optimiser.pulses] : [];
  const pins = store.page.pinnedPulses ?? [];
  if (!store.pulses || !lanes) lanes = layOut(timeline, [...proposed, ...pins]);
  const [pulses, at] = [store.pulses ?? timeline, lanes];
  const driven = !store.pulses && store.exact?.revision === store.page.revision ? store.exact.driven : undefined;
  /** @type {(signals: Signals, attributes: Attributes) => SVGElement} */
  const curves = (signals, attributes) => {
    const [phases, closed] = [phasesOf(signals), [...signals.vertices, signals.vertices[0]]];
    const lines = timeline.gates.map((_, k) => closed.map((vertex, i) => [at.x(phases[i]), at.y(k, vertex[k])]));
    return svg("path", { d: lines.map((points) => `M${points.join("L")}`).join(""), ...attributes });
  };
  $("#timeline-drawing").replaceChildren(
    ...(driven?.stretches ?? []).map(({ part, share, phases: [from, to] }) => {
      const box = { x: at.x(from), y: at.top, width: at.x(to) - at.x(from), height: at.bottom - at.top };
      return svg("rect", { class: part, ...box, opacity: 0.12 + 0.5 * share });
    }),
    ...axes(timeline, at),
    ...pins.map((pin, i) => curves(pin, { class: "pinned", style: `color: ${shared().seriesColours[i + 1]}` })),
    ...(driven?.seenPulses ? [curves(driven.seenPulses, { class: "seen" })] : []),
    curves(pulses, { class: "outline" }),
    ...proposed.map((each) => curves(each, { class: "proposed" })),
  );
  drawHandles(timeline, pulses, at);
  moveCursor();
}

/** @type {(timeline: Timeline, at: Lanes) => SVGElement[]} */
function axes({ vertices, sines, gates, unit, scale, period, timeUnit }, at) {
  /** @type {(text: string, x: number, y: number, kind: string) => SVGElement} */
  const label = (text, x, y, kind) => svg("text", { x, y, class: kind }, ...svgText(text, 1.2 * at.rem));
  /** @param {number} value */
  const shown = (value) =>
    Math.abs(value) < 1e-6 * (at.high - at.low) ? "0" : short(value * scale, 3).replace("-", "−");
  const roomy = at.y(0, at.low) - at.y(0, at.high) > at.rem;
  const step = niceStep(period / 4);
  const times = Array.from({ length: Math.floor(period / step + 1e-9) + 1 }, (_, i) => i * step);
  const points = at.x(1) > 34 * at.rem ? "Drag a point; double-click adds or removes one." : "Drag a point.";
  const gestures = sines ? "Drag a crest or a middle." : vertices.length <= store.page.maxHandles ? points : "";
  return [
    label(`Signals in ${unit}. ${gestures}`, 0, at.rem, "hint"),
    ...gates.flatMap((gate, k) => [
      label(gate, 0, at.y(k, (at.low + at.high) / 2), "gate"),
      ...[at.low, at.high].flatMap((value) => [
        svg("path", { class: "rule", d: `M${at.x(0)} ${at.y(k, value)}H${at.x(1)}` }),
        ...(roomy ? [label(shown(value), at.x(0) - 0.7 * at.rem, at.y(k, value), "value")] : []),
      ]),
    ]),
    ...times.map((time) => label(short(time, 3), at.x(time / period), at.bottom + 0.7 * at.rem, "time")),
    label(`time (${timeUnit})`, at.x(0.5), at.bottom + 2.1 * at.rem, "gate time"),
  ];
}

/**
 * The nearest 1, 2 or 5 times a power of ten that is no larger.
 * @param {number} most
 */
function niceStep(most) {
  const power = 10 ** Math.floor(Math.log10(most));
  return power * ([5, 2].find((factor) => factor * power <= most) ?? 1);
}

/**
 * Elements are reused, so that keyboard focus and a drag stay on their point.
 * @type {(timeline: Timeline, pulses: Signals, at: Lanes) => void}
 */
function drawHandles({ gates, unit, scale, period, timeUnit }, pulses, at) {
  const group = $("#timeline-handles");
  const points = gates.flatMap((_, gate) => {
    const own = pointsOf(pulses, gate);
    return own.length <= store.page.maxHandles ? own.map((point, index) => ({ gate, index, ...point })) : [];
  });
  while (group.children.length > points.length) group.lastChild?.remove();
  points.forEach(({ gate, index, phase, value }, i) => {
    const marks = () => [svg("circle", { class: "reach", r: 12 }), svg("circle", { class: "mark", r: 4.5 })];
    const handle = group.children[i] ?? group.appendChild(svg("g", { class: "handle", role: "button" }, ...marks()));
    const words = `${gates[gate]} = ${short(value * scale, 4)} ${unit} at ${short(phase * period, 3)} ${timeUnit}`;
    setAttributes(handle, {
      transform: `translate(${at.x(phase)} ${at.y(gate, value)})`,
      tabindex: 0,
      "data-gate": gate,
      "data-index": index,
      "data-tip": words,
      "aria-label": spoken(words),
    });
  });
}

/** For pulses, the diagram's marker is its share of the period. */
function moveCursor() {
  const phase = store.page?.timeline && !store.picture?.stale ? store.picture?.marker?.[0] : undefined;
  const d = lanes && phase !== undefined ? `M${lanes.x(phase % 1)} ${lanes.top}V${lanes.bottom}` : "";
  if ($("#timeline-cursor").getAttribute("d") !== d) $("#timeline-cursor").setAttribute("d", d);
}
