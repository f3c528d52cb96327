// Runs before the first paint, so that a dark page never flashes white.
{
  let saved = null;
  try {
    saved = localStorage.getItem("islandpump-theme");
  } catch {
    // Storage is blocked: follow the system.
  }
  const dark = matchMedia("(prefers-color-scheme: dark)").matches;
  document.documentElement.dataset.theme = saved ?? (dark ? "dark" : "light");
}
