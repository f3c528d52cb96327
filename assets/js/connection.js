// When the connection is lost the page says so, and reloads once the server answers again.
// The scenario is in the address, so it comes back with the page.

import { update } from "./store.js";

export function watchConnection(doc) {
  let lost = false;
  doc.on_event("connection_lost", async () => {
    if (lost) return;
    lost = true;
    // Leaving the page closes the socket too; that is no fault to report.
    await new Promise((resolve) => setTimeout(resolve, 300));
    document.querySelector("main").inert = true;
    update({ message: "The connection to the server is lost. Your scenario returns as soon as it is back." });
    for (let delay = 500; ; delay = Math.min(delay * 1.5, 5000)) {
      const response = await fetch("healthz", { cache: "no-store" }).catch(() => null);
      if (response?.ok) return location.reload();
      await new Promise((resolve) => setTimeout(resolve, delay));
    }
  });
}
