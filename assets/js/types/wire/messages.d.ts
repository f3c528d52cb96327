// What a session tells its page. This folder is the one declaration of all messages: tsc reads it as
// it is, and mypy in a translation (.ci/js/python_types.js).
//
// To add a request, declare it in `Requests`, and give it its traits in shared.json and a function in
// app/session/actions.py. To add a message to the page, declare it below, add it to app/web/channel.py
// and to RECEIVERS in server/channel.js, and post it from a feed.
//
// The types check nothing while the program runs, so a request's function must still check the values
// that it gets. The linters do not notice an optional key that is never sent, or a misspelt
// `"key" in message`. Nor do they know the keys of a Record, such as the parts of the error's budget.

/** Each message by its name. app/web/channel.py has a property for each. */
interface Messages {
  page: PageMessage;
  charge: ChargeMessage;
  map: MapMessage | null;
  surroundings: MapMessage | null;
  tab: TabMessage;
  progress: SweepProgress | null;
  optimiser: OptimiserMessage;
  fit: FitMessage;
  fitting: TableFitMessage;
  backdrop: BackdropMessage | null;
  kept: Kept;
  receipt: Receipt;
}

type MessageName = keyof Messages;

/** Python's int. */
type Integer = number;
/** A point or a size, as [x, y]. */
type Vector = number[];
/** [[x low, x high], [y low, y high]] */
type Box = number[][];

/** app/state/sketch.py */
interface Sketch {
  shape: string;
  center: Vector;
  half: Vector;
  tilt: number;
  clockwise: boolean;
  points: Vector[];
  durations: number[] | null;
}

/** Pulses: a value for each gate at each vertex, and the relative time to the next. */
interface Signals {
  /** For sines, each gate's offset, amplitude and phase. The vertices are then their samples. */
  sines?: number[][];
  vertices: number[][];
  durations: number[];
}

interface Timeline extends Signals {
  gates: string[];
  unit: string;
  scale: number;
  period: number;
  timeUnit: string;
}

interface Axis {
  symbol: string;
  label: string;
  help: string;
  step: number;
  scale: number;
  widest: number;
}

interface Control {
  key: string;
  group: string;
  label: string;
  help: string;
  disabled: string;
}

interface Choice extends Control {
  value: OptionValue;
  options: [value: OptionValue, title: string][];
}

interface Slider extends Control {
  value: number;
  low: number;
  high: number;
  unit: string;
  log: boolean;
  optional: string;
  remark: string;
  follows: Followed;
}

/** The part of the sketch that a slider shows during a drag. */
type Followed = "" | "center0" | "center1" | "size" | "aspect" | "tilt";

type OptionValue = string | number | boolean;

interface TabGroup {
  title: string;
  figures: string;
  open: boolean;
  /** The tab that a click on the group opens. */
  target: string;
  tabs: { name: string; title: string; figures: string; tip: string }[];
}

interface OptionInput {
  key: string;
  label: string;
  kind: "flag" | "number" | "choice" | "text" | "quantity" | "ticks";
  /** A quantity is typed with or without its `unit`. While it is empty, the `hint` holds. */
  unit?: string;
  hint?: string;
  /** The title under which it is folded away. */
  fold?: string;
  choices?: [value: string, title: string][];
  range?: (number | null)[];
  step?: number | null;
}

type AnyControl = Control | Choice | Slider;

/** A CycleMap has no tabs. */
interface PageMessage
  extends ToolbarPart, Partial<TabsPart>, LessonPart, CoursePart, LabPart, SidebarPart, CyclePart, LayersPart {
  answered: Integer | null;
  reply: Reply;
  /** Counts changes of the device or the plane; `revision` counts those of the charge too. */
  pumpRevision: number;
  revision: number;
  tickets: Tickets;
  /** Whether the visitor has cancelled the open tab's computation. */
  stopped: boolean;
  /** Counts the scenarios and lessons opened. */
  openings: Integer;
}

/** Those of the latest requests for the results that can be saved. */
interface Tickets {
  tab: Integer;
  map: Integer;
  backdrop: Integer;
}

/** Only the last message for a request has its ticket, and no coarse picture before it. */
interface Finished {
  ticket?: Integer;
}

/** With pulses, a timeline takes the plane's place. */
interface CyclePart extends Partial<PlanePart> {
  maxHandles: number;
  timeline?: Timeline;
  /** There is then neither. */
  atRest?: true;
}

interface ToolbarPart {
  link: string;
  startLink: string;
  /** The circuit only gives a measured map its axes. */
  standIn: boolean;
  canUndo: boolean;
  canRedo: boolean;
  canReset: boolean;
}

interface TabsPart {
  tab: string;
  screen: string;
  /** What a link must say beside the scenario or the lesson, to open on what is shown. */
  linkWords: Record<string, string>;
  tabGroups: TabGroup[];
  hasChart: boolean;
  /** Those of all tabs and of the map, by keys such as "fig7.angle". */
  options: Record<string, OptionValue>;
  inputs: OptionInput[];
  /** The measured table. Its `state` stands for the scenario and the options that a fit uses. */
  table: { name: string; state: Integer } | null;
  offerPaper: boolean;
}

interface LessonPart {
  lessons: [name: string, title: string, core: boolean][];
  lesson: Lesson | null;
  moveOnly: boolean;
}

interface CoursePart {
  /** A sentence, or nothing if a lesson of the core gives no minutes. */
  coreTime: string;
  /** By lesson: the stamps of a prediction that answers today's question (app/lessons/questions.py). */
  stamps: Record<string, string[] | undefined>;
}

/** What a reload brings back beside the address (app/session/reload.py). The page only holds it. */
interface Kept extends BesideScenario {
  aside: KeptStep[];
  pins: [name: string, link: string][];
  proposal?: { madeFor: string; best: string; report: SearchReport };
}

interface BesideScenario {
  lesson: string;
  display: Record<string, string>;
  unfitted: boolean;
}

interface KeptStep extends BesideScenario {
  link: string;
  start: string;
}

interface LabPart {
  driven: boolean;
  hidesGates: boolean;
  pins: [name: string, x: number[], y: number[]][];
  pinnedPulses: Signals[];
}

interface SidebarPart {
  preset: string;
  origin: string;
  presets: [name: string, title: string][];
  more: string;
  controls: AnyControl[];
}

interface PlanePart {
  sketch: Sketch;
  view: Box;
  axes: Axis[];
  densityUnit: string;
  /** There is then no adiabatic charge, and the map's table holds only the edges of the diamonds. */
  biasOnAxis: boolean;
  /** Each row (a, b, c) allows a·x + b·y + c ≥ 0. */
  walls: number[][];
}

interface LayersPart {
  layers: string[];
  layer: string;
  measured: MeasuredMessage | null;
}

/** app/notation/messages.py */
interface Notice {
  code: string;
  weight: NoticeWeight;
  text: string;
}

type NoticeWeight = "grave" | "warning" | "remark" | "standing";

interface ChargeMessage extends Readout {
  revision: number;
  verdict?: Verdict;
}

/** A charge that could not be computed has only its notices. */
interface Readout {
  notices: Notice[];
  value?: number;
  charge?: string;
  /** A scenario at rest has only this: its direct current, with the unit. */
  current?: string;
  area?: string;
  line?: string;
  weak?: string;
  check?: string;
  driven?: DrivenResult;
  /** The share of a slow driven pump that is solved so far. */
  progress?: number;
}

/** app/views/driven.py. One that could not be computed has only `failed`. */
interface DrivenResult {
  failed?: true;
  value?: number;
  /** For a lesson's checks, which the session makes. */
  error?: number;
  figures?: Record<string, string>;
  target?: string;
  advice?: string;
  /** Each part's share of the error. */
  budget?: Record<string, number>;
  stretches?: ErrorStretch[];
  seenPulses?: Signals;
  seen?: Vector[];
}

interface ErrorStretch {
  part: string;
  share: number;
  phases: Vector;
  points?: Vector[];
}

interface MapMessage extends PackedMap, Finished {
  /** It lets the browser tell a table of another device or plane. */
  pumpRevision: number;
}

interface PackedMap {
  box: Box;
  size: number;
  /** For the session, which shows no coarse table that is too coarse for its honeycomb. */
  resolved: boolean;
  scale: number;
  quantum: number;
  packed: string;
  /** A StabilityDiagram, as JSON. */
  diagram: string;
}

interface StabilityDiagram {
  lines: Vector[][];
  labels: [Vector, string][];
}

interface ChartData {
  title: string;
  caption: string;
  xLabel: string;
  xLimits: Vector;
  /** Whether a click sets the scenario. */
  pickable?: boolean;
  plots: PlotData[];
}

interface PlotData {
  yLabel: string;
  yLimits: Vector;
  log: boolean;
  series: { label: string; x: (number | null)[]; y: (number | null)[] }[];
  image?: {
    values: (number | null)[];
    scale: number;
    limits: Vector;
    label: string;
    labels: [Vector, string][];
    /** The series that get arrows. */
    loops: number[];
    shape: number[];
    /** By default it fills the plot, and has the colours of its skeleton. */
    box?: Box;
    palette?: string[];
  };
}

/** A plot as bokeh.embed.json_item writes it. */
type BokehItem = object;

interface CircuitCard {
  junctions: string[];
  gates: boolean[][];
  derived: string[][];
  /** "maxwell", and "periods" where the gates have them. */
  matrices: Record<string, string[][] | undefined>;
}

/** A line of the pins' or the optimiser's table. One with a `problem` has no figures. */
interface ResultRow {
  name: string;
  figures?: Record<string, string>;
  problem?: string;
}

interface TabMessage extends TabContent, Finished {
  name: string;
  revision: number;
  /** No script reads it. It makes each message differ from the last, or Bokeh would not send it. */
  count: number;
  chart?: ChartData;
  skeletons?: BokehItem[];
}

/** What a tab can show beside a chart. */
interface TabContent {
  error?: string;
  motion?: Motion;
  terrain?: Terrain;
  batch?: Batch;
  facts?: Record<string, string>;
  formulas?: Formula[];
  derivation?: Derivation;
  arrows?: Arrows;
  circuit?: CircuitCard;
  rows?: ResultRow[];
}

interface Formula {
  text: string;
  tex: string;
  spoken: string;
}

/** The share is null while the sweep waits its turn. */
interface SweepProgress {
  share: number | null;
}

/** It has a `share` while the fit runs. */
interface TableFitMessage {
  share?: number;
  report?: TableReport;
  error?: string;
}

interface TableReport {
  state: Integer;
  rows: [name: string, value: string][];
  notices: Notice[];
}

interface SearchReport {
  rows: ResultRow[];
  note: string;
  /** Whether the search ran out of time. */
  unfinished: boolean;
}

interface OptimiserMessage extends Partial<SearchReport> {
  running?: boolean;
  progress?: number | null;
  sketch?: Sketch;
  pulses?: Signals;
  error?: string;
}
