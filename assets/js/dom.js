// Small helpers for building the page. Text always goes in as text, never as markup.

export const $ = (selector) => document.querySelector(selector);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const icon = (name) =>
  svg("svg", { class: "icon", "aria-hidden": true }, svg("use", { href: `${$("#page").dataset.icons}#${name}` }));

const SUBSCRIPT = /(?<=[ΔαEkNUI])_(C[LMR]?|[BLMR]|\d+)/;

/** Show text with symbols such as E_C and k_BT set as subscripts. */
export function setText(node, text) {
  if (node.dataset.text === text) return;
  node.dataset.text = text;
  node.replaceChildren(...text.split(SUBSCRIPT).map((part, i) => (i % 2 ? html("sub", {}, part) : part)));
}

/** The same text for a screen reader. */
export const spoken = (text) => text.replaceAll("_", " ");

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
