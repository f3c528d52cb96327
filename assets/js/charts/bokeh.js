// Puts a Bokeh plot that no server follows into the page, and takes it out again.

/** @type {(item: BokehItem, target: HTMLElement) => Promise<BokehPlotView>} */
export async function embedPlot(item, target) {
  const [view] = (await window.Bokeh.embed.embed_item(item, target)).roots;
  // Bokeh makes the plot a stop for the Tab key, but without tools it has no name and no keys.
  view.canvas_view.events_el.tabIndex = -1;
  return view;
}

/** @param {BokehPlotView} view */
export function removePlot(view) {
  const { documents } = window.Bokeh;
  documents.splice(documents.indexOf(view.model.document), 1);
  view.remove();
}
