// Explains an element on hover, tap or keyboard focus. `data-tip` holds the text;
// `data-focus-tip` holds it for a whole row, on keyboard focus only.

import { $, clamp, setText } from "../base/dom.js";

export function mountTips() {
  const tip = $("#tip");
  let timer = null;
  const hide = () => {
    clearTimeout(timer);
    tip.hidden = true;
  };
  const show = (anchor, text, delay) => {
    hide();
    if (!text) return;
    timer = setTimeout(() => {
      setText(tip, text);
      tip.hidden = false;
      const { left, top, bottom } = anchor.getBoundingClientRect();
      const below = bottom + 6 + tip.offsetHeight < innerHeight;
      tip.style.left = `${clamp(left, 8, innerWidth - tip.offsetWidth - 8)}px`;
      tip.style.top = `${below ? bottom + 6 : top - 6 - tip.offsetHeight}px`;
    }, delay);
  };
  const onPointer = (event, delay) => {
    const anchor = event.target.closest?.("[data-tip]");
    show(anchor, anchor?.dataset.tip, delay);
  };
  addEventListener("pointerover", (event) => event.pointerType === "mouse" && !event.buttons && onPointer(event, 300));
  addEventListener("pointerdown", (event) => (event.target.closest?.("button, input") ? hide() : onPointer(event, 0)));
  addEventListener("focusin", ({ target }) => {
    if (!target.matches?.(":focus-visible:not([type=text])")) return;
    const anchor = target.closest("[data-tip], [data-focus-tip]");
    show(anchor, anchor?.dataset.tip ?? anchor?.dataset.focusTip, 300);
  });
  for (const type of ["focusout", "keydown", "scroll"]) addEventListener(type, hide, true);
}
