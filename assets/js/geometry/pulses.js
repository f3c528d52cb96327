// Edits of pulses: a closed path through vertices, with a value for each gate and a time between them.
// Sines on gates are drawn through vertices too, but are edited by their own three numbers.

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
 * The points by which one gate's signal can be dragged: its vertices, or a sine's crest and middle.
 * @type {(pulses: Signals, gate: number) => { phase: number, value: number }[]}
 */
export function pointsOf(pulses, gate) {
  if (pulses.sines) {
    const [offset, amplitude, degrees] = pulses.sines[gate];
    return [offset + amplitude, offset].map((value, i) => {
      const turns = (i + 1) / 4 - degrees / 360;
      return { phase: turns - Math.floor(turns), value };
    });
  }
  const phases = phasesOf(pulses);
  return pulses.vertices.map((vertex, i) => ({ phase: phases[i], value: vertex[gate] }));
}

/**
 * The crest sets the amplitude, and the middle the offset. Either moves the sine in time.
 * @type {(sine: number[], index: number, value: number, phase: number | null) => number[]}
 */
function movedSine([offset, amplitude, degrees], index, value, phase) {
  const levels = index ? [value, amplitude] : [offset, Number((value - offset).toPrecision(12))];
  if (phase === null) return [...levels, degrees];
  const turns = (index + 1) / 4 - phase;
  return [...levels, Math.round(360 * (turns - Math.round(turns)))];
}

/**
 * One gate's value moves, and the vertex's time for all gates. The first vertex stays at the start.
 * @type {(pulses: Signals, index: number, gate: number, value: number, phase: number | null) => Signals}
 */
export function withPoint(pulses, index, gate, value, phase) {
  if (pulses.sines) {
    const sines = pulses.sines.with(gate, movedSine(pulses.sines[gate], index, value, phase));
    /** @param {number} turns */
    const at = (turns) =>
      sines.map(([middle, size, degrees]) => middle + size * Math.sin(2 * Math.PI * (turns + degrees / 360)));
    return { sines, vertices: phasesOf(pulses).slice(0, -1).map(at), durations: pulses.durations };
  }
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
