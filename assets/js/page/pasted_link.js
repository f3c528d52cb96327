// The course as one file often has no address at which a link could open it. So Share also takes links.

import { fileName, isPublic } from "../base/address.js";
import { $ } from "../base/dom.js";

export function mountPastedLink() {
  if (!fileName()) return;
  $("#no-address").hidden = isPublic();
  $("#embedding").hidden = !isPublic();
  const field = $("#pasted-link");
  $("#pasting").addEventListener("submit", (event) => {
    event.preventDefault();
    // Mail programs wrap long lines.
    const [hash] = field.value.replace(/\s/g, "").match(/#[\w.-]+=.*/) ?? [];
    if (!hash) {
      field.setCustomValidity("This is not a link of islandpump. Paste all of it, with the part after the #.");
      return field.reportValidity();
    }
    field.value = "";
    $("#share-dialog").close();
    location.hash = hash;
  });
  field.addEventListener("input", () => field.setCustomValidity(""));
}
