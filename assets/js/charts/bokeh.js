// Puts a Bokeh plot that no server follows into the page, and takes it out again.

/** @type {(item: BokehItem, target: HTMLElement) => Promise<BokehPlotView>} */
export const embedPlot = async (item, target) => (await window.Bokeh.embed.embed_item(item, target)).roots[0];

/** @param {BokehPlotView} view */
export function removePlot(view) {
  const { documents } = window.Bokeh;
  documents.splice(documents.indexOf(view.model.document), 1);
  view.remove();
}
