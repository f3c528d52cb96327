// Names what the host's Content-Security-Policy lacks. docs/hosting.md has the policy that is needed.

import { $ } from "../base/dom.js";
import { update } from "../base/store.js";

/** The source that would allow each thing that a browser reports as blocked. @type {Record<string, string>} */
const SOURCES = { inline: "'unsafe-inline'", eval: "'unsafe-eval'", blob: "blob:", data: "data:" };

/** @type {Set<string>} */
const lacking = new Set();

/** @param {string} permission */
function report(permission) {
  lacking.add(permission);
  const text = `This site’s Content-Security-Policy lacks what islandpump needs: ${[...lacking].join(", ")}. Please tell whoever runs it.`;
  $("#page").style.setProperty("--loading", JSON.stringify(text));
  // No reload would help (early/retry.js).
  document.documentElement.setAttribute("data-refused", "");
  if (!$("#page").classList.contains("loading")) update({ message: text });
}

/** @param {SecurityPolicyViolationEvent} event */
function onViolation({ disposition, effectiveDirective, blockedURI, sourceFile }) {
  if (disposition !== "enforce" || sourceFile?.includes("-extension")) return;
  const directive = effectiveDirective.replace(/-(elem|attr)$/, "");
  const own = blockedURI.split("/")[2] === location.host;
  const source = own ? "'self'" : SOURCES[blockedURI];
  // The modules come from their own files if they may not come as blobs (early/import_map.js). So does
  // the static site's worker, and python.js says if it cannot.
  const hasOtherWay = directive === "worker-src" || (directive === "script-src" && source === "blob:");
  if (source && !hasOtherWay) report(`${directive} ${source}`);
}

/** Call before anything is drawn. */
export function watchPolicy() {
  document.addEventListener("securitypolicyviolation", onViolation);
  // The early scripts were blocked before anything could listen.
  if (!("showInstead" in window)) report("script-src 'unsafe-inline'");
}

/** Call once the page has loaded in spite of the policy. */
export function repeatLacks() {
  const [first] = lacking;
  if (first) report(first);
}
