// A measured map: app/views/measured.py, app/views/backdrop.py and measured/.

interface MeasuredMessage {
  token: string;
  /** Of x, y and the signal. */
  names: string[];
  units: string[];
  axes: string[];
  signals: string[];
  notices: Notice[];
  /** The file does not say which index of its square array is x. */
  orderAssumed: boolean;
  /** These three are there while the scenario has the map's axes. */
  outcome?: FitOutcome;
  changed?: boolean;
  lines?: Vector[] | null;
}

interface FitOutcome {
  /** A FitReport, as JSON. */
  report: string;
  isGuess: boolean;
  /** While the page is also `standIn`, this fit is a proposal. */
  unconfirmed?: boolean;
  /** The page only keeps the rest, and returns them after a reload. */
  errors?: number[];
  stretch?: number[];
  /** The links of the visitor's own circuit and of the scenario from before the map, if any. */
  like?: string;
  before?: string;
}

/** The scenario under which a map was last shown. */
interface EarlierFit extends FitOutcome {
  start: string;
  link: string;
}

interface FitReport {
  verdict: string;
  rows: string[][];
  points?: string[][];
  doubts: string[];
  remarks?: string[];
  assumed: string[];
  /** The one of the doubts that says why the fit is not confirmed. */
  unconfirmed?: string;
}

interface FitMessage {
  step?: string;
  share?: number | null;
  error?: string;
  /** Of the arrays in a file that could not be read. */
  names?: string[];
  /** What the fit has to be told, "bias" or "drive", or the reader, "ranges". */
  needs?: string;
}

interface MapChoices {
  x?: string;
  y?: string;
  signal?: string;
  unit?: string;
  transpose?: string;
  /** The first and last voltage, as typed, of a matrix that has none. */
  xRange?: string[];
  yRange?: string[];
}

/** One that could not be computed has only its owner and notices. */
interface BackdropMessage extends Partial<PackedPicture>, Finished {
  owner: string;
  arrows?: Arrows;
}

type Shown = PackedPicture | { arrows: Arrows } | { notices: Notice[] };

interface PackedPicture {
  box: Box;
  /** [rows, columns] */
  shape: number[];
  /** The lowest level's value, the median, and the value of level `top`. */
  range: number[];
  top: number;
  packed: string;
  name: string;
  unit: string;
  /** Whether the colours are centred on 0. */
  signed: boolean;
  /** It follows the name and the unit in the legend. */
  remark?: string;
  coarse?: boolean;
  notices?: Notice[];
}
