// What the page asks of its session (app/session/actions.py), and the replies.

/** Each action's arguments. shared.json gives its traits. */
interface Requests {
  hello: NoArguments;
  control: { key: string; value: OptionValue | null; gesture?: Integer | null };
  sketch: { sketch: Sketch; gesture?: Integer | null };
  pulses: { vertices: number[][]; durations: number[]; sines?: number[][]; gesture?: Integer | null };
  view: { view: Box };
  fit: NoArguments;
  preset: Named;
  undo: NoArguments;
  redo: NoArguments;
  back: NoArguments;
  reset: NoArguments;
  link: { link: string };
  /** For an address that has `words`, but neither a scenario nor a lesson. */
  display: Addressed;
  file: FileRequest;
  restore: RestoreRequest;
  save: NoArguments;
  share: NoArguments;
  screen: Named;
  tab: Named;
  paper: NoArguments;
  csv: NoArguments;
  /** The page draws these two itself, once the session has allowed it. */
  picture: NoArguments;
  "map-picture": NoArguments;
  /** `tab` may also be "map". */
  option: { tab: string; name: string; value: OptionValue; gesture?: Integer | null };
  /** The numbers are those of app/visit/activity.py. */
  report: { numbers: Record<string, number>; openings: Integer };
  /** A click on one of the chart's plots, as shares of its frame from the lower left corner. */
  pick: { plot: Integer; at: Vector };
  stop: NoArguments;
  resume: NoArguments;
  pin: NoArguments;
  unpin: Named;
  "use-pin": Named;
  optimise: NoArguments;
  "go-on": NoArguments;
  "hold-time": { text: string };
  apply: NoArguments;
  discard: NoArguments;
  import: FileRequest;
  export: { kind: string };
  measure: MeasureRequest;
  /** `near` marks two triple points. */
  "fit-map": { refine: boolean; region?: Box; near?: Vector[] };
  "accept-fit": NoArguments;
  "cancel-fit": NoArguments;
  guess: NoArguments;
  lines: { lines: Vector[]; gesture?: Integer | null };
  /** The fitted signal, as a file. */
  model: NoArguments;
  "close-map": NoArguments;
  /** The measured table again, after a reload. At first it comes as any file does. */
  table: Uploaded;
  "fit-table": NoArguments;
  "cancel-table-fit": NoArguments;
  "close-table": NoArguments;
  matrix: { name: string; rows: string[][] };
  lesson: { name: string; link?: string };
  /** `record` is the work's id. */
  "hand-in": { name: string; record: string; time: string; results: Result[] };
  work: { link: string };
  class: Uploaded;
  guide: NoArguments;
  leave: NoArguments;
}

interface NoArguments {}

interface Named {
  name: string;
}

interface Edit {
  /** Requests of one gesture are undone together. */
  gesture?: Integer | null;
}

/** A request that opens an address also brings the address's other words. */
interface Addressed {
  words?: Record<string, string>;
  /** Whether the page has just loaded. */
  first?: boolean;
}

interface RestoreRequest extends Kept {
  link: string;
  start: string;
}

interface Uploaded {
  /** `upload` adds these, once it has sent the files' pieces. */
  files?: Listing;
}

type Listing = ListedFile[];

interface ListedFile {
  name: string;
  size: Integer;
}

/** With a token, the session first looks whether the file is a measured map. */
interface FileRequest extends Uploaded {
  token?: string;
  choices?: MapChoices;
  /** As they were typed in answer to a `LevelsQuestion`. */
  levels?: { amplitudes: string[]; offsets: string[]; codes: string };
}

/** A waveform holds a generator's bare samples. `codes` is null unless they are whole codes. */
interface LevelsQuestion {
  signals: string[];
  unit: string;
  codes: number[] | null;
}

/** Without files it opens the example. */
interface MeasureRequest extends FileRequest {
  /** Only after a reload. It is null if the map was never shown. */
  earlier?: EarlierFit | null;
  /** Whether the last file is that fit's signal, as the request `model` gave it. */
  withModel?: boolean;
}

/** What crosses the connection: an action with its arguments beside it, or a piece of a file. */
interface Envelope extends Addressed {
  id: Integer;
  action?: string;
  piece?: Piece;
}

/** With `content` it is sent, and with `size` it is asked for. An empty one asks for a sign of life. */
interface Piece {
  offset?: Integer;
  content?: string;
  size?: Integer;
}

/** `text` also carries a scenario or a table that is to be saved. */
interface Reply extends Partial<HandedIn> {
  error?: string;
  note?: string;
  replaced?: string;
  work?: Work;
  class?: ClassTable;
  guide?: Guide;
  skeletons?: BokehItem[];
  /** The lines of text that stand below a saved picture. */
  parameters?: string[];
  /** Of a file that is ready to be fetched. */
  size?: number;
  /** Whether the file was taken as a measured map, or as the table of a sweep. */
  isMap?: boolean;
  isTable?: boolean;
  levels?: LevelsQuestion;
}

/** The answer to a piece of a file. */
interface Receipt {
  /** No script reads it. It makes each receipt differ from the last, or Bokeh would not send it. */
  answered?: Integer;
  error?: string;
  content?: string;
}
