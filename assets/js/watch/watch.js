// The tabs that show the islands: Watch, By hand, Single electrons, Staircase and The device.

import { on, store, update } from "../base/store.js";
import { mountClock } from "./clock.js";
import { mountDevice } from "./device.js";
import { mountDiagram } from "./diagram.js";
import { mountPlayer } from "./player.js";
import { mountStaircase } from "./staircase.js";

// These load when their tab first opens, so that the opening page does not wait for them.
const LATER = new Map([
  ["hand", async () => (await import("./hand.js")).mountHand],
  ["electrons", async () => (await import("./electrons.js")).mountElectrons],
]);

export function mountWatch() {
  // First, since it clears the picture of the tab that was open before.
  mountClock();
  mountDiagram();
  mountPlayer();
  mountStaircase();
  mountDevice();
  on("page", async () => {
    const load = LATER.get(store.page.tab);
    LATER.delete(store.page.tab);
    const mount = await load?.().catch(() => update({ message: "This tab could not be loaded. Reload the page." }));
    mount?.();
  });
}
