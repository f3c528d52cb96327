// Brouwer's area integral in the browser. With F the density summed along x, the charge is
// ∮ F dy round the outline, so a drag costs a few thousand look-ups and no request.

import { clamp } from "../base/numbers.js";

export class FluxTable {
  /**
   * `density` holds each cell's mean, row by row from the bottom; `box` is the view.
   * @param {Float64Array} density
   * @param {Box} box
   * @param {number} pumpRevision
   */
  constructor(density, box, pumpRevision) {
    const size = Math.round(Math.sqrt(density.length));
    this.density = density;
    this.box = box;
    this.pumpRevision = pumpRevision;
    this.size = size;
    /** @type {FluxTable | null} */
    this.halved = null;
    this.cell = box.map(([low, high]) => (high - low) / size);
    this.sums = new Float64Array(size * (size + 1));
    this.peak = 0;
    for (let row = 0; row < size; row++) {
      let sum = 0;
      for (let column = 0; column < size; column++) {
        const value = density[row * size + column] || 0;
        this.peak = Math.max(this.peak, Math.abs(value));
        sum += value;
        this.sums[row * (size + 1) + column + 1] = sum;
      }
    }
  }

  /**
   * The same table with cells twice as wide. The difference estimates the error.
   * @returns {FluxTable}
   */
  get coarser() {
    if (!this.halved) {
      const { density: fine, size } = this;
      const merged = new Float64Array((size * size) / 4);
      for (let i = 0; i < fine.length; i++) {
        merged[(Math.floor(i / size) >> 1) * (size / 2) + ((i % size) >> 1)] += (fine[i] || 0) / 4;
      }
      this.halved = new FluxTable(merged, this.box, this.pumpRevision);
    }
    return this.halved;
  }

  /** @param {Vector[]} points */
  covers(points) {
    const widened = this.box.map(([low, high], k) => [low - 1e-3 * this.cell[k], high + 1e-3 * this.cell[k]]);
    return points.every((point) => widened.every(([low, high], k) => point[k] >= low && point[k] <= high));
  }

  /** @param {Vector} point */
  at(point) {
    if (!this.covers([point])) return NaN;
    const [column, row] = this.inCells(point).map((value) => clamp(Math.floor(value), 0, this.size - 1));
    return this.density[row * this.size + column];
  }

  /** @param {Vector} point */
  inCells(point) {
    return [0, 1].map((k) => (point[k] - this.box[k][0]) / this.cell[k]);
  }

  /**
   * ∬ w B over the part of the outline inside `box`, NaN if it crosses an undefined cell; and the
   * largest flux of a cell that it cuts, of which the table cannot know the share inside.
   * @param {Vector[]} points
   */
  charge(points, box = this.box) {
    const { size, sums, density } = this;
    /** @param {number} value */
    const within = (value) => clamp(value, 0, size);
    const [left, bottom] = this.inCells([box[0][0], box[1][0]]).map(within);
    const [right, top] = this.inCells([box[0][1], box[1][1]]).map(within);
    let total = 0;
    let cut = 0;
    let [x0, y0] = this.inCells(points[points.length - 1]);
    for (const point of points) {
      const [x1, y1] = this.inCells(point);
      const [low, high] = [Math.max(Math.min(y0, y1), bottom), Math.min(Math.max(y0, y1), top)];
      const slope = (x1 - x0) / (y1 - y0);
      for (let row = Math.floor(low); row < high && low < high; row++) {
        const [from, to] = [Math.max(low, row), Math.min(high, row + 1)];
        const samples = Math.min(1 + Math.ceil(2 * Math.abs(slope) * (to - from)), 8 * size);
        let sum = 0;
        for (let i = 0.5; i < samples; i++) {
          const free = x0 + slope * (from + ((to - from) * i) / samples - y0);
          const x = clamp(free, left, right);
          const column = Math.min(Math.floor(x), size - 1);
          const value = density[row * size + column];
          sum += sums[row * (size + 1) + column] + (x - column) * value;
          if (x === free) cut = Math.max(cut, Math.abs(value));
        }
        total += (Math.sign(y1 - y0) * (to - from) * sum) / samples;
      }
      if (Math.abs(y1 - y0) < 1 && y0 >= bottom && y0 < top) {
        for (let x = Math.max(Math.min(x0, x1), left); x < Math.min(Math.max(x0, x1), right); x++) {
          cut = Math.max(cut, Math.abs(density[Math.floor(y0) * size + Math.floor(x)]));
        }
      }
      [x0, y0] = [x1, y1];
    }
    const area = this.cell[0] * this.cell[1];
    return { value: total * area, cut: cut * area };
  }
}

/**
 * The charge and a bound on its error, or null where the tables cannot tell.
 * @param {Vector[]} points
 * @param {number} pumpRevision
 * @param {MapTable | null} table
 * @param {MapTable | null} surroundings
 */
export function estimate(points, pumpRevision, table, surroundings) {
  const [inner, outer] = [table, surroundings].map((t) => (t?.pumpRevision === pumpRevision && t.size > 2 ? t : null));
  if (!inner) return null;
  const inside = inner.covers(points);
  const widest = inside ? inner : outer;
  if (!widest || !(inside || widest.covers(points))) return null;
  // In a cycle of a few cells, the coarser table can agree with the finer one by chance.
  const cells = [0, 1].map((k) => {
    const values = points.map((point) => point[k]);
    return (Math.max(...values) - Math.min(...values)) / inner.cell[k];
  });
  if (Math.max(...cells) < 6) return null;
  /** @type {(near: FluxTable, far: FluxTable) => number} */
  const sum = (near, far) =>
    near.charge(points).value + (inside ? 0 : far.charge(points).value - far.charge(points, near.box).value);
  const value = sum(inner, widest);
  const coarse = sum(inner.coarser, widest.coarser);
  const coarsest = sum(inner.coarser.coarser, widest.coarser.coarser);
  const cut = inner.charge(points).cut + (inside ? 0 : widest.charge(points).cut / 9);
  // The server rounds each sum along x to a quantum, and the outline crosses each row about twice.
  const rounding = Math.max(inner.quantum, widest.quantum) * widest.cell[0] * cells[1] * inner.cell[1];
  const error =
    Math.max(Math.abs(value - coarse), Math.abs(coarse - coarsest) / 4) + cut / 2 + rounding + 1e-4 * Math.abs(value);
  return Number.isFinite(error) ? { value, error } : null;
}

/**
 * The estimate with only its right digits, or null if fewer than two decimals are right.
 * @param {{ value: number, error: number }} estimate
 */
export function estimateText({ value, error }) {
  const finest = Math.ceil(Math.log10(2 * Math.max(error, 1e-7)));
  if (finest > -2) return null;
  const lead = Math.floor(Math.log10(Math.abs(value) || 1e-300));
  const decimals = Math.min(-finest, clamp(2 - lead, 3, 5));
  return (Math.abs(value) < 0.5 * 10 ** -decimals ? 0 : value).toFixed(decimals);
}
