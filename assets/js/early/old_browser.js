// Tells a browser that is too old so. It must parse in any of them, hence the old syntax.
// docs/page.md names the same versions, and says how they were found.
// They come from @mdn/browser-compat-data 8.1.9, matched against the page and BokehJS. Features do not
// count if they are only cosmetic, or if BokehJS tests for them first or needs them for other tools.

/**
 * Puts a notice in the page's place, and marks the document with an attribute that ends all retries.
 * no_origin.js uses it too.
 * @type {(mark: string, parts: Node[]) => void}
 */
function showInstead(mark, parts) {
  document.documentElement.setAttribute(mark, "");
  // This comes before the modules run. Without the page's elements they stop before opening a session.
  document.addEventListener("readystatechange", function () {
    var page = document.getElementById("page");
    if (!page || !page.parentNode) return;
    var notice = document.createElement("p");
    notice.setAttribute("role", "alert");
    notice.style.cssText = "max-width: 32em; margin: 15vh auto 0; padding: 0 1em; font: 18px/1.5 sans-serif";
    for (var i = 0; i < parts.length; i++) notice.appendChild(parts[i]);
    page.parentNode.replaceChild(notice, page);
  });
}

function recentEnough() {
  try {
    var chrome110 = "toSpliced" in Array.prototype;
    var firefox121 = CSS.supports("selector(:has(a))");
    var safari16 = new RegExp("(?<=a)b").test("ab") && "DecompressionStream" in window;
    return chrome110 && firefox121 && safari16;
  } catch (error) {
    return false;
  }
}

var TOO_OLD =
  "This browser is too old for islandpump. Update it, or open this address in Chrome or Edge 110, " +
  "Firefox 121, Safari 16.4 (on an iPhone or iPad, iOS 16.4) or a later version.";
if (!recentEnough()) showInstead("data-too-old", [document.createTextNode(TOO_OLD)]);
