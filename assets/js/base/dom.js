// Small helpers for building the page. Text always goes in as text, never as markup.

let rootElement = document.documentElement;

/** @param {number} ms */
export const wait = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** The element that holds all that these modules draw: the page, or one CycleMap. */
export const root = () => rootElement;

/** @param {HTMLElement} element */
export function setRoot(element) {
  rootElement = element;
}

/**
 * @template {string} Selector
 * @param {Selector} selector
 */
export function $(selector) {
  const element = rootElement.querySelector(selector);
  if (!element) throw new Error(`The page has no ${selector}.`);
  return /** @type {Selected<Selector>} */ (element);
}

/** @type {(selector: string) => HTMLElement[]} */
export const $$ = (selector) => Array.from(rootElement.querySelectorAll(selector));

/**
 * The event's target, or its nearest ancestor, that matches.
 * @type {(event: Event, selector: string) => HTMLElement | SVGElement | null}
 */
export const around = ({ target }, selector) => (target instanceof Element ? target.closest(selector) : null);

/** @type {(node: Element, attributes: Attributes) => void} */
export function setAttributes(node, attributes) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
export const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

/** @type {(tag: string, attributes?: Attributes, ...children: (Node | string)[]) => SVGElement} */
export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @type {<Kind extends Element>(node: Kind, attributes: Attributes, children: (Node | string)[]) => Kind} */
function filled(node, attributes, children) {
  setAttributes(node, attributes);
  node.append(...children);
  return node;
}

/** @type {(attributes: Attributes, act: () => unknown, ...children: (Node | string)[]) => HTMLButtonElement} */
export function button(attributes, act, ...children) {
  const node = html("button", { type: "button", ...attributes }, ...children);
  node.addEventListener("click", act);
  return node;
}

/**
 * A button that opens the browser's dialog of a hidden file input.
 * @type {(opener: HTMLElement, input: HTMLInputElement, take: (files: File[]) => void) => void}
 */
export function chooseFilesWith(opener, input, take) {
  opener.addEventListener("click", () => input.click());
  input.addEventListener("change", () => {
    take([...(input.files ?? [])]);
    // Otherwise, choosing the same file again would not count as a change.
    input.value = "";
  });
}

/** @param {string} name */
export const icon = (name) =>
  svg("svg", { class: "icon", "aria-hidden": true }, svg("use", { href: `${$("#page").dataset.icons}#icon-${name}` }));

export const SUBSCRIPT = /(?<=(?<![A-Za-z])[ΔαEkNUIRCVng])_(C[LMR]?|[BLMRS]|g?\d+)/;

/** A browser would break a number such as 7.1e-5 at its hyphen. @param {string} text */
const withWholeNumbers = (text) =>
  text.split(/(\de-\d)/).map((part, i) => (i % 2 ? html("span", { class: "whole" }, part) : part));

/**
 * Text with symbols such as E_C and k_BT set as subscripts.
 * @param {string} text
 */
export const withSubscripts = (text) =>
  text.split(SUBSCRIPT).flatMap((part, i) => (i % 2 ? [html("sub", {}, part)] : withWholeNumbers(part)));

/** @type {(tag: keyof HTMLElementTagNameMap, text: string, attributes?: Attributes) => HTMLElement} */
export const textIn = (tag, text, attributes = {}) => html(tag, attributes, ...withSubscripts(text));

/**
 * Fills a table with a row for each name and its value.
 * @type {(table: HTMLElement, rows: string[][]) => void}
 */
export function listValues(table, rows) {
  const cells = rows.map(([name, value]) => [textIn("th", name, { scope: "row" }), textIn("td", value)]);
  table.replaceChildren(...cells.map((pair) => html("tr", {}, ...pair)));
}

/** @type {(node: HTMLElement, text: string) => void} */
export function setText(node, text) {
  if (node.dataset.text === text) return;
  node.dataset.text = text;
  node.replaceChildren(...withSubscripts(text));
}

/**
 * The same text for a screen reader.
 * @param {string} text
 */
export const spoken = (text) => text.replaceAll("_", " ");

/** @param {string[]} names */
export function cssColours(...names) {
  const style = getComputedStyle(rootElement);
  return Object.fromEntries(names.map((name) => [name, style.getPropertyValue(`--${name}`).trim()]));
}

/** @type {(name: string, blob: Blob) => void} */
export function download(name, blob) {
  const url = URL.createObjectURL(blob);
  html("a", { href: url, download: name }).click();
  // A sandboxed frame may have ignored that (server/sandbox.js).
  rootElement.dispatchEvent(new Event("download"));
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}
