// Explains an element on hover, tap or keyboard focus. `data-tip` holds the text;
// `data-focus-tip` holds it for a whole row, on keyboard focus only.

import { $, around, setText } from "../base/dom.js";
import { clamp } from "../base/numbers.js";

export function mountTips() {
  const tip = $("#tip");
  let timer = 0;
  const hide = () => {
    clearTimeout(timer);
    tip.hidden = true;
  };
  /** @type {(anchor: Element | null, text: string | undefined, delay: number) => void} */
  const show = (anchor, text, delay) => {
    hide();
    if (!anchor || !text) return;
    timer = setTimeout(() => {
      setText(tip, text);
      tip.hidden = false;
      const { left, top, bottom } = anchor.getBoundingClientRect();
      const below = bottom + 6 + tip.offsetHeight < innerHeight;
      tip.style.left = `${clamp(left, 8, innerWidth - tip.offsetWidth - 8)}px`;
      tip.style.top = `${below ? bottom + 6 : top - 6 - tip.offsetHeight}px`;
    }, delay);
  };
  /** @type {(event: Event, delay: number) => void} */
  const onPointer = (event, delay) => {
    const anchor = around(event, "[data-tip]");
    show(anchor, anchor?.dataset.tip, delay);
  };
  addEventListener("pointerover", (event) => event.pointerType === "mouse" && !event.buttons && onPointer(event, 300));
  addEventListener("pointerdown", (event) => (around(event, "button, input") ? hide() : onPointer(event, 0)));
  addEventListener("focusin", (event) => {
    if (!around(event, ":focus-visible:not([type=text])")) return;
    const anchor = around(event, "[data-tip], [data-focus-tip]");
    show(anchor, anchor?.dataset.tip ?? anchor?.dataset.focusTip, 300);
  });
  for (const type of ["focusout", "keydown", "scroll"]) addEventListener(type, hide, true);
}
