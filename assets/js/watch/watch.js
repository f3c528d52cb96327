// The tabs that draw the islands: Watch, By hand and Single electrons.

import { mountClock } from "./clock.js";
import { mountDiagram } from "./diagram.js";
import { mountElectrons } from "./electrons.js";
import { mountHand } from "./hand.js";
import { mountPlayer } from "./player.js";

export function mountWatch() {
  // First, since it clears the picture of the tab that was open before.
  mountClock();
  mountDiagram();
  mountPlayer();
  mountHand();
  mountElectrons();
}
