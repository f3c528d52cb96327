// Draws a list of shapes into an SVG of any size. A frame touches only what has changed.

import { svg, SUBSCRIPT } from "../base/dom.js";

/**
 * Returns the function that draws again. So does a change of size.
 * @param {SVGSVGElement} root
 * @param {(width: number, height: number, rem: number) => Shape[]} shapesFor
 */
export function painter(root, shapesFor) {
  /** @type {{ node: SVGElement, shape: Shape }[]} */
  const drawn = [];
  let [width, height, rem] = [0, 0, 0];
  const paint = () => {
    const shapes = width && height ? shapesFor(width, height, rem) : [];
    shapes.forEach((shape, i) => (drawn[i] = { node: repaint(root, drawn[i], shape), shape }));
    for (const { node } of drawn.splice(shapes.length)) node.remove();
  };
  new ResizeObserver(([{ contentRect }]) => {
    ({ width, height } = contentRect);
    rem = parseFloat(getComputedStyle(root).fontSize);
    paint();
  }).observe(root);
  return paint;
}

/** @type {(root: Element, old: { node: SVGElement, shape: Shape } | undefined, shape: Shape) => SVGElement} */
function repaint(root, old, [tag, attributes, text]) {
  if (!old || old.shape[0] !== tag || old.shape[1].class !== attributes.class) {
    const node = svg(tag, attributes, ...lettering(text ?? ""));
    if (old) old.node.replaceWith(node);
    else root.append(node);
    return node;
  }
  for (const name of Object.keys({ ...old.shape[1], ...attributes })) {
    if (attributes[name] === undefined) old.node.removeAttribute(name);
    else if (attributes[name] !== old.shape[1][name]) old.node.setAttribute(name, attributes[name]);
  }
  if (text !== old.shape[2]) old.node.replaceChildren(...lettering(text ?? ""));
  return old.node;
}

/**
 * A subscript may only end the text.
 * @param {string} text
 */
const lettering = (text) =>
  text.split(SUBSCRIPT).map((part, i) => (i % 2 ? svg("tspan", { class: "sub", dy: "0.3em" }, part) : part));

/** @type {(kind: string, left: number, top: number, right: number, bottom: number, more?: Attributes) => Shape} */
export const box = (kind, left, top, right, bottom, more = {}) => [
  "rect",
  { class: kind, x: left, y: top, width: Math.max(0, right - left), height: Math.max(0, bottom - top), ...more },
];

/** @type {(kind: string, x: number, y: number, text: string, tip?: string) => Shape} */
export const label = (kind, x, y, text, tip) => ["text", { class: kind, x, y, ...(tip && { "data-tip": tip }) }, text];

/** @type {(kind: string, d: string, tip?: string) => Shape} */
export const path = (kind, d, tip) => ["path", { class: kind, d, ...(tip && { "data-tip": tip }) }];

/** @type {(kind: string, cx: number, cy: number, r: number) => Shape} */
export const disc = (kind, cx, cy, r) => ["circle", { class: kind, cx, cy, r }];

/** @type {(from: number, to: number, share: number) => number} */
export const between = (from, to, share) => from + (to - from) * share;
