// What the page and its session tell each other. app/views/ makes the server's part.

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

type Action = keyof typeof import("../../shared.json").actions;

/** Pulses: a value for each gate at each vertex, and the relative time to the next. */
interface Signals {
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

interface SessionRequest {
  action: Action;
  /** Requests of one gesture are undone together. */
  gesture?: number | null;
  repeats?: number;
  [argument: string]: unknown;
}

interface Reply {
  error?: string;
  note?: string;
  replaced?: string;
  text?: string;
  work?: Work;
  class?: ClassTable;
  guide?: Guide;
  /** Of work that is handed in. */
  fileName?: string;
  summary?: string;
  /** The work, for a link. Empty if it is too long for one. */
  word?: string;
  /** Of a file that is ready to be fetched. */
  size?: number;
  /** Whether the file was taken as a measured map. */
  isMap?: boolean;
}

/** The answer to a piece of a file. */
interface Receipt {
  error?: string;
  content?: string;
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
  follows: "" | "center0" | "center1" | "size" | "aspect" | "tilt";
}

type OptionValue = string | number | boolean;

interface TabGroup {
  title: string;
  figures: string;
  open: boolean;
  tabs: { name: string; title: string; figures: string; tip: string }[];
}

interface TabOption {
  name: string;
  label: string;
  value: OptionValue;
  choices?: [title: string, value: OptionValue][];
  range?: (number | null)[];
  step?: number | null;
}

type AnyControl = Control | Choice | Slider;

interface PageMessage {
  answered: number | null;
  reply: Reply;
  /** Counts changes of the device or the plane; `revision` counts those of the charge too. */
  pumpRevision: number;
  revision: number;
  /** Counts the scenarios and lessons opened. */
  openings: number;
  link: string;
  startLink: string;
  /** The circuit only gives a measured map its axes. */
  standIn: boolean;
  canUndo: boolean;
  canRedo: boolean;
  canReset: boolean;
  tab: string;
  screen: string;
  /** The one on which this scenario's link opens. */
  firstScreen: string;
  tabGroups: TabGroup[];
  hasChart: boolean;
  options: TabOption[];
  offerPaper: boolean;
  lessons: [name: string, title: string, core: boolean][];
  /** A sentence, or nothing if a lesson of the core gives no minutes. */
  coreTime: string;
  /** By lesson: the stamps of a prediction that answers today's question (app/lessons/questions.py). */
  stamps: Record<string, string[] | undefined>;
  lesson: Lesson | null;
  moveOnly: boolean;
  driven: boolean;
  hidesGates: boolean;
  pins: [name: string, x: number[], y: number[]][];
  pinLinks: [name: string, link: string][];
  preset: string;
  origin: string;
  presets: [name: string, title: string][];
  more: string;
  controls: AnyControl[];
  maxHandles: number;
  timeline?: Timeline;
  pinnedPulses?: Signals[];
  /** With a timeline, this and what follows are absent: see `onMap`. */
  sketch: Sketch;
  view: Box;
  axes: Axis[];
  densityUnit: string;
  layers: string[];
  layer: string;
  look: Look;
  measured: MeasuredMessage | null;
  /** Each row (a, b, c) allows a·x + b·y + c ≥ 0. */
  walls: number[][];
}

/** app/notation/messages.py */
interface Notice {
  code: string;
  weight: "grave" | "warning" | "remark" | "standing";
  text: string;
}

/** A charge that could not be computed has only its revision and notices. */
interface ChargeMessage {
  revision: number;
  notices: Notice[];
  value?: number;
  charge?: string;
  area?: string;
  line?: string;
  weak?: string;
  check?: string;
  driven?: DrivenResult;
  /** The share of a slow driven pump that is solved so far. */
  progress?: number;
  verdict?: Verdict;
}

/** app/views/driven.py. One that could not be computed has only `failed`. */
interface DrivenResult {
  failed?: true;
  value?: number;
  figures?: Record<string, string>;
  target?: string;
  advice?: string;
  /** Each part's share of the error. */
  budget?: Record<string, number>;
  stretches?: { part: string; share: number; phases: Vector; points?: Vector[] }[];
  seenPulses?: Signals;
  seen?: Vector[];
}

interface MapMessage {
  box: Box;
  size: number;
  scale: number;
  quantum: number;
  packed: string;
  /** A StabilityDiagram, as JSON. */
  diagram: string;
  pumpRevision: number;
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
  plots: {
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
    };
  }[];
}

interface CircuitCard {
  junctions: string[];
  gates: boolean[][];
  derived: string[][];
  maxwell: string[][];
  periods?: string[][];
}

/** A line of the pins' or the optimiser's table: its name, and its figures or a `problem`. */
type ResultRow = Record<string, string>;

interface TabMessage {
  name: string;
  revision: number;
  error?: string;
  chart?: ChartData;
  skeletons?: BokehItem[];
  motion?: Motion;
  terrain?: Terrain;
  batch?: Batch;
  facts?: Record<string, string>;
  formulas?: { text: string; tex: string; spoken: string }[];
  circuit?: CircuitCard;
  rows?: ResultRow[];
}

interface OptimiserMessage {
  running?: boolean;
  progress?: number | null;
  rows?: ResultRow[];
  sketch?: Sketch;
  pulses?: Signals;
  note?: string;
  /** Whether the search ran out of time. */
  unfinished?: boolean;
  error?: string;
}
