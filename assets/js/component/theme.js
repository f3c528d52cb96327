// Light or dark, by the background that the map stands on. That holds for each of Panel's
// templates and each kind of notebook, which all announce their themes in different ways.

import { root } from "../base/dom.js";
import { update } from "../base/store.js";

const CHECK_MS = 700;

/**
 * @param {Element | null} element
 * @returns {Theme}
 */
function themeBehind(element) {
  if (!element) return "light";
  const colour = getComputedStyle(element).backgroundColor;
  const [red, green, blue, opacity = 1] = (colour.match(/[\d.]+/g) ?? []).map(Number);
  if (colour.startsWith("rgb") && opacity > 0.5) return red + green + blue < 384 ? "dark" : "light";
  const parent = element.parentNode;
  return themeBehind(parent instanceof ShadowRoot ? parent.host : element.parentElement);
}

/** Returns the function that stops following. */
export function followTheme() {
  const check = () => {
    const theme = themeBehind(root());
    if (theme === root().dataset.theme) return;
    root().dataset.theme = theme;
    update({ theme });
  };
  check();
  const timer = setInterval(check, CHECK_MS);
  return () => clearInterval(timer);
}
