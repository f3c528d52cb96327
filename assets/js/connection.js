// When the connection is lost the page says so, and reloads once the server answers again.
// The scenario is in the address, so it comes back with the page.

import { idle, patience, send } from "./channel.js";
import { $ } from "./dom.js";
import { on, update } from "./store.js";

const CHECK_MS = 1000;

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
let lost = false;

export async function recover() {
  if (lost) return;
  lost = true;
  // Leaving the page closes the socket too; that is no fault to report.
  await pause(300);
  $("main").inert = true;
  update({ message: "The connection to the server is lost. Your scenario returns as soon as it is back." });
  for (let delay = 500; ; delay = Math.min(delay * 1.5, 5000)) {
    const response = await fetch("healthz", { cache: "no-store", signal: AbortSignal.timeout(5000) }).catch(() => null);
    if (response?.ok) return location.reload();
    await pause(delay);
  }
}

export function watchConnection(doc) {
  doc.on_event("connection_lost", recover);
  // After a sleep or a change of network a socket can be dead without closing. Silence shows it.
  let [heard, checked] = [Date.now(), Date.now()];
  const probe = () => idle() && send({ action: "hello" });
  on("page", () => (heard = Date.now()));
  addEventListener("online", probe);
  document.addEventListener("visibilitychange", () => document.hidden || probe());
  setInterval(() => {
    const slept = Date.now() - checked > 90 * CHECK_MS;
    checked = Date.now();
    if (idle() || slept) heard = checked;
    if (slept) probe();
    if (checked - heard > patience()) recover();
  }, CHECK_MS);
}
