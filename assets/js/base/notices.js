// Fills a list with notices. They come with the gravest first, from app/notation/messages.py.

import { html, setText } from "./dom.js";

/**
 * Items are reused, so that a screen reader announces only new ones.
 * @type {(list: HTMLElement, notices: Notice[]) => void}
 */
export function listNotices(list, notices) {
  const items = /** @type {HTMLElement[]} */ ([...list.children]);
  for (const spare of items.slice(notices.length)) spare.remove();
  notices.forEach(({ code, weight, text }, i) => {
    const item = items[i] ?? list.appendChild(html("li"));
    Object.assign(item.dataset, { code, weight });
    setText(item, text);
  });
}
