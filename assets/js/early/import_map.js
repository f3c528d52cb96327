// Lets the page's modules come in one response, since on slow Wi-Fi each request costs a round trip.
// Each keeps its address, so one that is loaded later shares their state. app/web/page.py adds the call.

/* exported mapModules */
/**
 * @param {[path: string, source: string][]} modules
 * @param {string | URL} root The address of the assets' folder, or of a file in it.
 */
function mapModules(modules, root = /** @type {HTMLScriptElement} */ (document.currentScript).src) {
  const imports = modules.map(([path, source]) => {
    const place = new URL(`js/${path}`, root).href;
    const linked = source.replace(/(?<= from "|await import\(")\.[^"]+/g, (name) => new URL(name, place).href);
    const text = new Blob([linked, `//# sourceURL=${place}`], { type: "text/javascript" });
    return [place, URL.createObjectURL(text)];
  });
  // A Content-Security-Policy may forbid scripts from blobs. So the map is added by such a script, and
  // without it the modules come from their own files. Only a written script runs before main.js is read.
  const map = JSON.stringify({ imports: Object.fromEntries(imports) });
  const adding = new Blob([`(${addImportMap})(${JSON.stringify(map)});`], { type: "text/javascript" });
  document.write(`<script src="${URL.createObjectURL(adding)}" data-optional></script>`);
}

/** @param {string} text */
function addImportMap(text) {
  document.head.append(Object.assign(document.createElement("script"), { type: "importmap", text }));
}
