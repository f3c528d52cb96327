// A sandbox without allow-same-origin takes the page's origin away. Any site can make such a frame,
// so a server that let it open the socket would let every site do so.
// Nor can the static site read its folder then, or when it is opened from the disk.
if (window.origin === "null" || location.protocol === "file:") {
  const link = Object.assign(document.createElement("a"), { href: location.href, textContent: location.href });
  link.target = "_blank";
  link.style.cssText = "display: block; margin-top: 1em; color: var(--accent); overflow-wrap: anywhere";
  const fromDisk =
    "A browser runs this folder only from a web server. Upload it to one, or run “python -m http.server” in it " +
    "and open http://localhost:8000. To run from a disk, build one file: “islandpump site -o course.html”.";
  const inSandbox =
    "islandpump cannot start here, because its frame’s sandbox lacks “allow-same-origin”. " +
    "Copy this address into a new tab:";
  showInstead("data-refused", location.protocol === "file:" ? [new Text(fromDisk)] : [new Text(inSandbox), link]);
}
