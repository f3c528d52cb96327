// Small helpers for building the page. Text always goes in as text, never as markup.

import { svg, withSubscripts } from "../charts/chart.js";

export { svg };

export const $ = (selector) => document.querySelector(selector);

export function html(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export const icon = (name) =>
  svg("svg", { class: "icon", "aria-hidden": true }, svg("use", { href: `${$("#page").dataset.icons}#${name}` }));

/** Show text with symbols such as E_C and k_BT set as subscripts. */
export function setText(node, text) {
  if (node.dataset.text === text) return;
  node.dataset.text = text;
  node.replaceChildren(...withSubscripts(text, (part) => html("sub", {}, part)));
}

/** The same text for a screen reader. */
export const spoken = (text) => text.replaceAll("_", " ");

export function cssColours(...names) {
  const style = getComputedStyle(document.documentElement);
  return Object.fromEntries(names.map((name) => [name, style.getPropertyValue(`--${name}`).trim()]));
}

export const short = (value, digits) => String(Number(value.toPrecision(digits)));

export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

/** Round to the power of ten just below `resolution`, so that dragged values read well. */
export function snap(value, resolution) {
  const unit = 10 ** Math.floor(Math.log10(resolution));
  return Number((Math.round(value / unit) * unit).toPrecision(14));
}

export function download(name, blob) {
  const url = URL.createObjectURL(blob);
  html("a", { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}
