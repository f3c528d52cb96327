// Rounding and limiting numbers.

/** @type {(value: number, digits: number) => string} */
export const short = (value, digits) => String(Number(value.toPrecision(digits)));

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

/**
 * Round to the power of ten just below `resolution`, so that dragged values read well.
 * @type {(value: number, resolution: number) => number}
 */
export function snap(value, resolution) {
  const unit = 10 ** Math.floor(Math.log10(resolution));
  return Number((Math.round(value / unit) * unit).toPrecision(14));
}
