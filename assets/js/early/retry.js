// Reloads a page that could not load, or that lost its server, once the server answers.

/** @param {number} ms */
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

async function reloadWhenBack(needed = () => true) {
  // A Wi-Fi network's login page answers too, and reloading into it would lose the address.
  // Some hosts answer /healthz themselves, whether the server runs or not.
  /** @type {(i: number, ms: number) => Promise<boolean>} */
  const answers = (i, ms) =>
    fetch(`islandpump-alive?${i}`, { cache: "no-store", signal: AbortSignal.timeout(ms) })
      .then(async (response) => (await response.text()) === "ok\n")
      .catch(() => false);
  for (let delay = 500; needed(); delay = Math.min(delay * 1.5, 3000)) {
    // A browser keeps up to six connections. All may be dead, and the reload must use none such.
    const all = await Promise.all([0, 1, 2, 3, 4, 5].map((i) => answers(i, 3000 + 2 * delay)));
    if (all.every(Boolean) && needed()) return location.reload();
    await pause(delay);
  }
}

{
  const loading = () => document.querySelector("#page")?.classList.contains("loading") ?? true;
  // The history entry outlives a reload, also where storage is blocked.
  const failures = (history.state?.failures ?? 0) + 1;
  let failed = false;
  // No reload helps a browser that is too old, or where the host forbids what the page needs.
  const hopeless = () => document.documentElement.matches("[data-too-old], [data-refused]");
  /** @param {() => boolean} needed */
  const retry = async (needed) => {
    if (failed || !needed() || hopeless()) return;
    failed = true;
    history.replaceState({ failures }, "");
    const cause = " If a proxy stands before the server, it must pass WebSockets and the Host header on.";
    const hint = failures > 2 ? cause : "";
    document.documentElement.style.setProperty("--loading", `"The page could not load. Trying again…${hint}"`);
    await pause(Math.min(500 * 2 ** failures, 20_000));
    reloadWhenBack(() => needed() && !hopeless());
  };
  /** @param {ErrorEvent} event */
  const onError = ({ target, error }) => {
    const element = target instanceof Element ? target : null;
    // The page would start without a style sheet, but be of no use.
    if (element?.matches("[rel=stylesheet]")) retry(() => true);
    else if (error || element?.matches("script:not([data-optional])")) retry(loading);
  };
  addEventListener("error", onError, true);
  // A stalled download never fails; but a slow one must get its time.
  setTimeout(() => retry(loading), 45_000 * failures);
}
