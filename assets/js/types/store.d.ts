// The browser's state (base/store.js).

type Theme = "light" | "dark";

/** A map with all that the server sent about it. */
type MapTable = import("../geometry/flux_table.js").FluxTable & {
  ticket?: number;
  quantum: number;
  scale: number;
  diagram: StabilityDiagram;
  /** Found when they are first needed. */
  peaks?: Peak[];
};

/** Scripts that read the tabs do not run in a CycleMap, and `onMap` guards those that read the plane. */
type Page = PageMessage & TabsPart & PlanePart;

/** These are unset only while the page loads, so just the listeners that run then must check. */
interface Loaded {
  page: Page;
  view: Box;
  /** The plot frame's width and height in pixels. */
  frame: Vector;
}

interface Store extends Loaded {
  /** The server's latest charge. */
  exact: ChargeMessage | null;
  /** The cycle as it is being dragged. It has a revision once the server has it. */
  draft: (Sketch & { revision?: number }) | null;
  /** Pulses as they are being edited. */
  pulses: Signals | null;
  table: MapTable | null;
  /** The map three times as wide, for a cycle that leaves the view. */
  surroundings: MapTable | null;
  /** Whether the next drag draws a freehand loop. */
  drawing: boolean;
  /** The index of a polygon's chosen vertex. */
  selected: number | null;
  theme: Theme;
  /** "present", "embed" or empty. */
  mode: string;
  message: string;
  /** Set while an answer is overdue. `changes`: whether the numbers on the page may be old. */
  late: { changes: boolean } | null;
  /** Of a file on its way. The share is null while the server reads or makes it. */
  transfer: { text: string; share: number | null } | null;
  /** On the static site, until Python runs. The share is that of its download, and null after it. */
  starting: { share: number | null; slow?: boolean } | null;
  /** Set once the connection is gone, until the reload. */
  lost: boolean;
  /** The open tab's content. */
  tab: TabMessage | null;
  /** Its empty plots, which come only when they change. */
  skeletons: BokehItem[];
  /** The content that the plots hold now. */
  drawn: TabMessage | null;
  /** What the island diagram shows. */
  picture: Picture | null;
  playing: boolean;
  /** The animation's fraction of the period; null before it first runs. */
  phase: number | null;
  /** Those of the tabs and the map, with any change that is still on its way. */
  options: Record<string, OptionValue>;
  progress: SweepProgress | null;
  optimiser: OptimiserMessage;
  /** A student's work that is open. */
  work: Work | null;
  fit: FitMessage;
  tableFit: TableFitMessage;
  packedBackdrop: BackdropMessage | null;
  /** What the map shows in place of the pumped charge. */
  backdrop: Backdrop | null;
  kept: Kept | null;
  /** Whether the honeycomb has handles, in place of the cycle. */
  movingLines: boolean;
  /** The triple points that the visitor has marked so far; null unless they are pointing. */
  marks: Vector[] | null;
}

/** The top of a patch of red (`positive`) or blue on the map. */
interface Peak {
  point: Vector;
  positive: boolean;
  onEdge: boolean;
}

/** Where a point lies against the cycle. The two lobes of a figure of eight run in opposite senses. */
type Side = "counter-clockwise" | "clockwise" | "on" | "outside";

/** A drag under way. `move` takes each pointer's pixel, and whether Shift is down. */
interface Drag {
  move(pixels: Vector[], shift: boolean): void;
  finish(): void;
  cancel(): void;
}

/** The timeline's place on the screen, in pixels. All gates share the range from `low` to `high`. */
interface Lanes {
  rem: number;
  low: number;
  high: number;
  top: number;
  bottom: number;
  /** The share of the period, and the signal, that one pixel stands for. */
  perPixel: Vector;
  x(phase: number): number;
  y(gate: number, value: number): number;
}
