// Lets the page's modules come in one response, since on slow Wi-Fi each request costs a round trip.
// Each keeps its address, so one that is loaded later shares their state. app/web/page.py adds the call.

/* exported mapModules */
/** @param {[path: string, source: string][]} modules */
function mapModules(modules) {
  const root = /** @type {HTMLScriptElement} */ (document.currentScript).src;
  const imports = modules.map(([path, source]) => {
    const place = new URL(`js/${path}`, root).href;
    const linked = source.replace(/(?<= from "|await import\(")\.[^"]+/g, (name) => new URL(name, place).href);
    const text = new Blob([linked, `//# sourceURL=${place}`], { type: "text/javascript" });
    return [place, URL.createObjectURL(text)];
  });
  const map = document.createElement("script");
  map.type = "importmap";
  map.text = JSON.stringify({ imports: Object.fromEntries(imports) });
  document.head.append(map);
}
