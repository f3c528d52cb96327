// Explains an element on hover, tap or keyboard focus. `data-tip` holds the text;
// `data-focus-tip` holds it for a whole row, on keyboard focus only.
//
// Only the visitor's own move onto an element brings its tip. A click may redraw the element or move the
// focus, and the browser reports that too as an arrival.

import { $, around, setText } from "../base/dom.js";
import { clamp } from "../base/numbers.js";

const MOVES_FOCUS = /^(Tab|Arrow.*|Home|End)$/;

export function mountTips() {
  const tip = $("#tip");
  let timer = 0;
  /** The tip under the mouse, shown or not. @type {string | undefined} */
  let hovered;
  let byKey = false;
  const hide = () => {
    clearTimeout(timer);
    tip.hidden = true;
  };
  /** @type {(anchor: Element | null, text: string | undefined, delay: number) => void} */
  const show = (anchor, text, delay) => {
    hide();
    if (!anchor || !text) return;
    timer = setTimeout(() => {
      if (!anchor.getClientRects().length) return;
      setText(tip, text);
      tip.hidden = false;
      const { left, top, bottom } = anchor.getBoundingClientRect();
      const below = bottom + 6 + tip.offsetHeight < innerHeight;
      tip.style.left = `${clamp(left, 8, innerWidth - tip.offsetWidth - 8)}px`;
      tip.style.top = `${below ? bottom + 6 : top - 6 - tip.offsetHeight}px`;
    }, delay);
  };
  addEventListener("pointermove", (event) => {
    const anchor = around(event, "[data-tip]");
    if (event.pointerType !== "mouse" || anchor?.dataset.tip === hovered) return;
    hovered = anchor?.dataset.tip;
    show(event.buttons ? null : anchor, hovered, 300);
  });
  document.documentElement.addEventListener("mouseleave", () => {
    hovered = undefined;
    hide();
  });
  addEventListener("pointerdown", (event) => {
    const anchor = around(event, "button, input") ? null : around(event, "[data-tip]");
    byKey = false;
    show(anchor, anchor?.dataset.tip, 0);
  });
  addEventListener("keydown", ({ key }) => (byKey = MOVES_FOCUS.test(key)), true);
  addEventListener("focusin", (event) => {
    if (!byKey || around(event, "[type=text]")) return;
    const anchor = around(event, "[data-tip], [data-focus-tip]");
    show(anchor, anchor?.dataset.tip ?? anchor?.dataset.focusTip, 300);
  });
  for (const type of ["focusout", "keydown", "scroll", "resize"]) addEventListener(type, hide, true);
}
