// Edits of pulses: a closed path through vertices, with a value for each gate and a time between them.

import { clamp } from "../base/numbers.js";

// No edge gets shorter than this share of the period.
const SHORTEST = 0.002;

/**
 * The share of the period at each vertex, and 1 for the return to the first.
 * @param {Signals} pulses
 */
export function phasesOf({ durations }) {
  const times = [0];
  durations.forEach((each, i) => times.push(times[i] + each));
  return times.map((time) => time / times[durations.length]);
}

/** @type {(vertices: number[][], phases: number[]) => Signals} */
const through = (vertices, phases) => ({
  vertices,
  durations: vertices.map((_, i) => Number((phases[i + 1] - phases[i]).toPrecision(10))),
});

/**
 * One gate's value moves, and the vertex's time for all gates. The first vertex stays at the start.
 * @type {(pulses: Signals, index: number, gate: number, value: number, phase: number | null) => Signals}
 */
export function withPoint(pulses, index, gate, value, phase) {
  const vertices = pulses.vertices.with(index, pulses.vertices[index].with(gate, value));
  const phases = phasesOf(pulses);
  if (phase === null || index === 0 || phases[index + 1] - phases[index - 1] < 2 * SHORTEST) {
    return { vertices, durations: pulses.durations };
  }
  const allowed = clamp(phase, phases[index - 1] + SHORTEST, phases[index + 1] - SHORTEST);
  return through(vertices, phases.with(index, allowed));
}

/**
 * A further vertex on the path, which leaves every signal as it is.
 * @type {(pulses: Signals, phase: number) => Signals}
 */
export function withVertexAt(pulses, phase) {
  const [{ vertices }, phases] = [pulses, phasesOf(pulses)];
  const before = phases.findLastIndex((each) => each < phase);
  const share = clamp((phase - phases[before]) / (phases[before + 1] - phases[before]), 0.05, 0.95);
  const [from, to] = [vertices[before], vertices[(before + 1) % vertices.length]];
  const vertex = from.map((value, k) => Number((value + share * (to[k] - value)).toPrecision(12)));
  const time = phases[before] + share * (phases[before + 1] - phases[before]);
  return through(vertices.toSpliced(before + 1, 0, vertex), phases.toSpliced(before + 1, 0, time));
}

/** @type {(pulses: Signals, index: number) => Signals} */
export const withoutVertexAt = (pulses, index) =>
  through(pulses.vertices.toSpliced(index, 1), phasesOf(pulses).toSpliced(index, 1));
