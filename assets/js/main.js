import { connect } from "./channel.js";
import { mountChart } from "./chart_view.js";
import { mountCircuit } from "./circuit.js";
import { recover, watchConnection } from "./connection.js";
import { mountCuts } from "./cuts.js";
import { mountCycleInput } from "./cycle_input.js";
import { mountCycleView } from "./cycle_view.js";
import { $ } from "./dom.js";
import { mountFiles } from "./files.js";
import { mountFormula } from "./formula.js";
import { mountIslandDiagram } from "./island_diagram.js";
import { mountLab } from "./lab.js";
import { mountLessons } from "./lessons.js";
import { mountLinks, openAddress } from "./links.js";
import { mountMap } from "./map.js";
import { mountNavigation } from "./navigation.js";
import { mountPlayer } from "./player.js";
import { mountReadout } from "./readout.js";
import { mountSidebar } from "./sidebar.js";
import { update } from "./store.js";
import { mountTabs } from "./tabs.js";
import { mountTips } from "./tips.js";
import { mountToolbar } from "./toolbar.js";

const SLOW_MS = 15_000;

/** Bokeh offers no event for "this plot has a view" to code outside the document. */
async function bokehPlot() {
  const slow = setTimeout(() => {
    update({ message: "The page cannot reach its server yet. If a proxy stands in between, it must pass WebSockets on." });
  }, SLOW_MS);
  // A restored tab can hold a token that the server no longer takes.
  const stuck = setTimeout(recover, 2 * SLOW_MS);
  for (;;) {
    const doc = window.Bokeh?.documents[0];
    const plot = doc?.get_model_by_name("map_plot");
    const view = plot && window.Bokeh.index.find_one(plot);
    if (view?.frame) {
      [slow, stuck].forEach(clearTimeout);
      update({ message: "" });
      return { doc, view };
    }
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
}

mountToolbar();
mountTips();
mountSidebar();
mountReadout();
mountCycleView();
mountCycleInput();
mountNavigation();
mountLinks();
mountTabs();
mountChart();
mountIslandDiagram();
mountCuts();
mountPlayer();
mountFormula();
mountLessons();
mountFiles();
mountCircuit();
mountLab();
const { doc, view } = await bokehPlot();
const channel = doc.get_model_by_name("channel");
connect(channel);
watchConnection(doc);
mountMap(doc, view, channel.surroundings);
await openAddress();
$("#page").classList.remove("loading");
