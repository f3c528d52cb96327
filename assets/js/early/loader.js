// Runs modules that came as text, where no server offers their files: in a notebook, or in a saved
// page. Each call makes a copy with a state of its own. app/content/scripts.py gathers the texts.

/**
 * Resolves with the last module. Each comes after those that it imports.
 * @param {[path: string, source: string][]} modules
 */
export async function importCopy(modules) {
  const urls = new Map();
  let url = "";
  for (const [path, source] of modules) {
    const place = new URL(path, "file:///");
    const linked = source.replace(/(?<= from ")\.[^"]+/g, (name) => urls.get(new URL(name, place).href));
    url = URL.createObjectURL(new Blob([linked], { type: "text/javascript" }));
    urls.set(place.href, url);
  }
  try {
    return await import(url);
  } finally {
    for (const each of urls.values()) URL.revokeObjectURL(each);
  }
}

/**
 * Panel's entry to a component whose constant `modules` holds its code.
 * @param {{ model: { esm_constants: { modules: [string, string][] } } }} context
 */
export const render = async (context) => (await importCopy(context.model.esm_constants.modules)).render(context);
