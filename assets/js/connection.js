// Finds the session. When it is lost the page says so, and reloads once the server answers again.
// The scenario is in the address, and resume.js keeps the rest.

import { connect, idle, patience, send } from "./channel.js";
import { $ } from "./dom.js";
import { on, update } from "./store.js";

const CHECK_MS = 1000;
const SLOW_MS = 15_000;

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
let lost = false;

/** Bokeh offers no event for "the session's document is here" to code outside it. */
export async function openConnection() {
  const slow = setTimeout(() => {
    update({ message: "The page cannot reach its server yet. If a proxy stands in between, it must pass WebSockets on." });
  }, SLOW_MS);
  const stuck = setTimeout(recover, 2 * SLOW_MS);
  // Someone else may have taken the last place while this page was loading.
  const refused = setInterval(async () => {
    if ((await fetch(location.pathname, { method: "HEAD" }).catch(() => null))?.status === 503) location.reload();
  }, 3 * CHECK_MS);
  for (; ; await pause(10)) {
    const channel = window.Bokeh.documents.map((doc) => doc.get_model_by_name("channel")).find(Boolean);
    if (!channel) continue;
    [slow, stuck, refused].forEach(clearTimeout);
    update({ message: "" });
    connect(channel);
    return watch(channel.document);
  }
}

async function recover() {
  if (lost) return;
  lost = true;
  // Leaving the page closes the socket too; that is no fault to report.
  await pause(300);
  $("main").inert = true;
  update({ message: "The connection to the server is lost. Your scenario returns as soon as it is back." });
  for (let delay = 500; ; delay = Math.min(delay * 1.5, 5000)) {
    // A Wi-Fi network's login page answers too, and reloading into it would lose the address.
    const options = { cache: "no-store", signal: AbortSignal.timeout(5000) };
    const answer = await fetch("healthz", options).then((response) => response.text()).catch(() => "");
    if (answer === "ok\n") return location.reload();
    await pause(delay);
  }
}

function watch(doc) {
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
