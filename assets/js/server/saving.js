// A file is made from the result on screen. Each result carries the ticket of the request that it
// answers (app/session/feeds/feed.py), so a click just after an edit waits for the new one.

import { download, wait } from "../base/dom.js";
import { store } from "../base/store.js";
import { idle } from "./channel.js";

const LOOK_MS = 30;

/**
 * `subject` names what the button saves now. If that changes during the wait, nothing is saved.
 * @typedef {{ subject(): string, isCurrent(): boolean }} Source
 * @type {(button: HTMLElement, source: Source, ending: string, make: (name: string) => Promise<Blob | null>) => void}
 */
export function saveOnClick(button, { subject, isCurrent }, ending, make) {
  button.addEventListener("click", async () => {
    if (button.getAttribute("aria-busy")) return;
    button.setAttribute("aria-busy", "true");
    try {
      await until(idle);
      const wanted = subject();
      await until(() => subject() !== wanted || (idle() && isCurrent()));
      const name = `${wanted}.${ending}`;
      const file = subject() === wanted && !store.lost && (await make(name));
      if (file) download(name, file);
    } finally {
      button.removeAttribute("aria-busy");
    }
  });
}

/** @param {() => boolean} condition */
async function until(condition) {
  while (!condition() && !store.lost) await wait(LOOK_MS);
}
