// The paper's Figs. 2 and 5, alive: leads, barriers, levels, and the electrons' flow.

import { svgText } from "../charts/chart.js";
import { $, setAttributes, spoken, svg } from "../base/dom.js";
import { clamp } from "../base/numbers.js";
import { at, motionIsFresh, reducedMotion } from "./player.js";
import { on, store } from "../base/store.js";

// The drawing's own units. Energy runs upwards, and FERMI is the leads' Fermi level.
const WIDTH = 400;
const [TOP, FERMI, BOTTOM, NAMES, FLOW] = [26, 73, 120, 137, 12];
const LEAD = 62;
const ELECTRON = 10;
// In electrons per period: weaker currents all get the smallest arrow scale.
const FAINT_CURRENT = 1e-6;

const FERMI_TIP = "The energy up to which the leads are filled. A level below it fills; one above it empties.";

export function mountIslandDiagram() {
  /** @type {((phase: number) => void) | null} */
  let draw = null;
  on("motion", () => (draw = store.motion && build(store.motion)));
  on("motion phase", () => draw?.(store.phase ?? 0));
  on("motion page draft", () => $("#islands").classList.toggle("stale", !motionIsFresh()));
}

/** @type {(value: number, digits: number) => string} */
const signed = (value, digits) => (Math.abs(value) < 0.5 * 10 ** -digits ? 0 : value).toFixed(digits).replace("-", "−");

/** @type {(motion: Motion) => (phase: number) => void} */
function build(motion) {
  const count = motion.occupation.length;
  const pitch = (WIDTH - 2 * LEAD) / count;
  /** @param {number} r */
  const junctionX = (r) => LEAD + r * pitch;
  const root = $("#islands");
  /** @type {typeof svg} */
  const add = (tag, attributes, ...children) => root.appendChild(svg(tag, attributes, ...children));
  /** @type {(text: string, x: number, y: number, tip: string, kind?: string) => SVGElement} */
  const label = (text, x, y, tip, kind = "name") =>
    add("text", { class: kind, x, y, "data-tip": tip }, ...svgText(text, 14));
  root.replaceChildren();

  for (const [side, x] of Object.entries({ left: 0, right: WIDTH - LEAD })) {
    const tip = `The ${side} lead: a metal filled with electrons up to its Fermi level.`;
    add("rect", { class: "lead", x, y: FERMI, width: LEAD, height: BOTTOM - FERMI, "data-tip": tip });
  }
  add("path", { class: "fermi", d: `M0 ${FERMI}H${WIDTH}` });
  add("path", { class: "floor", d: `M0 ${BOTTOM}H${WIDTH}` });
  label("Fermi", LEAD / 2 - 7, FERMI - 16, FERMI_TIP, "small faint");
  label("level", LEAD / 2 - 7, FERMI - 5, FERMI_TIP, "small faint");
  const tallies = Object.entries({ gave: LEAD / 2 - 7, got: WIDTH - LEAD / 2 + 7 }).map(([verb, x]) => {
    const tip = `The electrons that this lead ${verb} since the cycle began. After one cycle it is Q.`;
    label(verb, x, FERMI + 19, tip, "small");
    return label("", x, FERMI + 36, tip, "tally");
  });
  motion.gapNames.forEach((name, i) => {
    label(
      name,
      junctionX(i + 0.5),
      NAMES,
      "An island's level: what one more electron costs. Below the dashed Fermi level it tends to fill. The ball's area is the chance that it is filled.",
    );
  });
  const junctions = motion.couplingNames.map((name, r) => {
    const tip = "A tunnel barrier: thinner for a larger α. The arrow above it is the flow of electrons.";
    label(name, junctionX(r), NAMES, tip);
    return {
      barrier: add("rect", { class: "barrier", y: TOP, height: BOTTOM - TOP, rx: 2, "data-tip": tip }),
      arrow: add("path", { class: "flow" }),
      dots: [0, 1, 2].map(() => add("circle", { class: "electron", cy: FERMI })),
    };
  });
  const levels = motion.levels.map((level) => ({
    ...level,
    line: add("path", { class: "level", d: `M${-0.33 * pitch} 0H${0.33 * pitch}` }),
    ring: add("circle", {
      class: "ring",
      "data-tip": "The ring is the ball's size in equilibrium, which a fast cycle lags behind.",
    }),
    ball: add("circle", { class: "electron ball" }),
  }));
  const strongest = Math.max(FAINT_CURRENT, ...motion.current.flat().map(Math.abs));
  const largest = Math.max(...motion.transferred.flat().map(Math.abs));
  const digits = largest > 0.1 || largest < 1e-6 ? 2 : Math.min(4, 1 - Math.floor(Math.log10(largest)));
  const stride = Math.min(20, 0.3 * pitch);

  return (phase) => {
    junctions.forEach(({ barrier, arrow, dots }, r) => {
      const x = junctionX(r);
      const width = clamp(9 - 7 * Math.log10(at(motion.alpha[r], phase) / 0.01 || 1e-9), 3, 24);
      setAttributes(barrier, { x: x - width / 2, width });
      const flow = store.phase === null ? 0 : at(motion.current[r], phase) / strongest;
      const [size, sense] = [Math.sqrt(Math.abs(flow)), Math.sign(flow)];
      const transform = `translate(${x} ${FLOW}) scale(${size * sense} ${size})`;
      setAttributes(arrow, { d: size > 0.15 ? "M-20-3.5H7V-10L21 0 7 10V3.5H-20Z" : "", transform });
      // The dots advance with the charge that has passed, so they run at the current's pace.
      const passed = (3 * at(motion.transferred[r], phase)) / Math.min(1, largest || 1);
      dots.forEach((dot, k) => {
        const along = (((passed + k / 3) % 1) + 1) % 1;
        const shown = size > 0.15 && !reducedMotion.matches;
        setAttributes(dot, { cx: x + (2 * along - 1) * stride, r: shown ? 4 * size * Math.sin(Math.PI * along) : 0 });
      });
    });
    for (const { island, index, energy, line, ring, ball } of levels) {
      const height = at(energy, phase) / motion.reach;
      const transform = `translate(${junctionX(island + 0.5)} ${FERMI - height * (BOTTOM - FERMI - ELECTRON / 2)})`;
      const visibility = Math.abs(height) <= 1 ? "visible" : "hidden";
      setAttributes(line, { transform, visibility });
      const resting = motion.equilibrium ? clamp(at(motion.equilibrium[island], phase) - index, 0, 1) : 0;
      setAttributes(ring, { transform, visibility, r: resting > 0.02 ? ELECTRON * Math.sqrt(resting) + 1 : 0 });
      setAttributes(ball, {
        transform,
        visibility,
        r: ELECTRON * Math.sqrt(clamp(at(motion.occupation[island], phase) - index, 0, 1)),
      });
    }
    const [gave, got] = [0, count].map((r) => signed(at(motion.transferred[r], phase), digits));
    [tallies[0].textContent, tallies[1].textContent] = [gave, got];
    const held = motion.occupation.map((row) => signed(at(row, phase), 2)).join(", ");
    const summary = spoken(
      `${Math.round(100 * phase)} % of the cycle. Electrons on the islands: ${held}. The left lead gave ${gave}, the right one got ${got}.`,
    );
    // A screen reader would read out every frame of a running animation.
    if (!$("#play").classList.contains("playing")) $("#phase").setAttribute("aria-valuetext", summary);
  };
}
