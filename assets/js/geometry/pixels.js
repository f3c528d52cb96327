// Conversions between the drag surface's pixels and the plane.

import { $ } from "../base/dom.js";
import { store } from "../base/store.js";

/** The direction in the plane for each arrow key. @type {Record<string, Vector>} */
export const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/** @param {Vector} pixel */
export function toPlane([px, py]) {
  const [[x, y], [width, height]] = [store.view, store.frame];
  return [x[0] + (px / width) * (x[1] - x[0]), y[1] - (py / height) * (y[1] - y[0])];
}

/** @param {Vector} point */
export function toPixels(point) {
  const [[x, y], [width, height]] = [store.view, store.frame];
  return [((point[0] - x[0]) / (x[1] - x[0])) * width, ((y[1] - point[1]) / (y[1] - y[0])) * height];
}

/** @param {MouseEvent} event */
export function pointerPixels({ clientX, clientY }) {
  const { left, top } = $("#surface").getBoundingClientRect();
  return [clientX - left, clientY - top];
}

/**
 * Lets a knob over the map be dragged. `move` is given the pointer's place in the plane.
 * @type {(knob: HTMLElement | SVGElement, grab: (point: Vector) => void, move: (point: Vector) => void) => void}
 */
export function onDrag(knob, grab, move) {
  knob.onpointerdown = (event) => {
    knob.setPointerCapture(event.pointerId);
    grab(toPlane(pointerPixels(event)));
  };
  knob.onpointermove = (event) => {
    if (knob.hasPointerCapture(event.pointerId)) move(toPlane(pointerPixels(event)));
  };
}

/**
 * Where an arrow key takes a point of the map.
 * @type {(point: Vector, event: KeyboardEvent) => Vector}
 */
export const nudged = (point, { key, shiftKey }) =>
  store.view.map(([low, high], k) => point[k] + ARROWS[key][k] * (shiftKey ? 0.1 : 0.02) * (high - low));

/** The plane's length of one pixel along each axis. */
export const pixelSize = () => store.view.map(([low, high], k) => (high - low) / store.frame[k]);
