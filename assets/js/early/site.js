// Starts the static site's modules, and says why if they cannot start. assets/site.html adds the call.

// Another early script has put its notice in the page's place.
const STOPPED = "[data-too-old], [data-refused]";

/* exported startSite */
/** @param {string} main The address of main.js. */
function startSite(main) {
  if (document.documentElement.matches(STOPPED)) return;
  // Unlike a module's own tag, this does not wait for the parcels at the end of the file.
  import(main).catch((error) => {
    const cause = document.querySelector("script[type=importmap]")
      ? error.message
      : "This site’s Content-Security-Policy lacks “blob:” in script-src. Please tell whoever runs it.";
    // server/policy.js has the last word, since it sets this on the page itself.
    document.documentElement.style.setProperty("--loading", JSON.stringify(`islandpump could not start. ${cause}`));
    reportError(error);
  });
}

// If the page ends before that call, nothing else would say so.
addEventListener("DOMContentLoaded", () => {
  if (document.getElementById("site-started") || document.documentElement.matches(STOPPED)) return;
  showInstead("data-refused", [new Text("This page is cut short. Its upload or download is not complete.")]);
});
