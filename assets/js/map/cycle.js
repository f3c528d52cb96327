// All that shows or edits the cycle. The page and CycleMap share it.

import { mountCycleInput } from "./cycle_input.js";
import { mountCycleView } from "./cycle_view.js";
import { mountErrorPath } from "./error_path.js";
import { mountNarration } from "./narration.js";
import { mountReadout } from "./readout.js";
import { mountTimeline } from "./timeline.js";
import { mountTimelineInput } from "./timeline_input.js";

export function mountCycle() {
  mountReadout();
  mountCycleView();
  mountErrorPath();
  mountCycleInput();
  mountTimeline();
  mountTimelineInput();
  mountNarration();
}
