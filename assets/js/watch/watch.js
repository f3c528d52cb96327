// The tabs that show the islands: Watch, By hand, Single electrons, Staircase and The device.

import { on, update } from "../base/store.js";
import { mountClock, openTab } from "./clock.js";
import { mountDevice } from "./device.js";
import { mountDiagram } from "./diagram.js";
import { mountPlayer } from "./player.js";
import { mountStaircase } from "./staircase.js";

// These load when their tab first opens, so that the opening page does not wait for them.
const LATER = new Map([
  ["hand", async () => (await import("./hand.js")).mountHand],
  ["electrons", async () => (await import("./electrons.js")).mountElectrons],
  ["formula", async () => (await import("./derivation.js")).mountDerivation],
]);

export function mountWatch() {
  // First, since it clears the picture of the tab that was open before.
  mountClock();
  mountDiagram();
  mountPlayer();
  mountStaircase();
  mountDevice();
  on("page", async () => {
    const load = LATER.get(openTab());
    LATER.delete(openTab());
    const mount = await load?.().catch(() => update({ message: "This tab could not be loaded. Reload the page." }));
    mount?.();
  });
}
