// A measured map: app/views/measured.py, app/views/backdrop.py and measured/.

interface Look {
  layer: string;
  slope: string;
  level: boolean;
}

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
  /** These three are there while the scenario has the map's axes. `report` is a FitReport. */
  outcome?: { report: string; isGuess: boolean; errors: number[]; stretch: number[] };
  changed?: boolean;
  lines?: Vector[] | null;
}

interface FitReport {
  verdict: string;
  rows: string[][];
  points?: string[][];
  doubts: string[];
  remarks?: string[];
  assumed: string[];
}

interface FitMessage {
  step?: string;
  share?: number | null;
  error?: string;
  /** Of the arrays in a file that could not be read. */
  names?: string[];
  /** What the fit has to be told: "bias" or "drive". */
  needs?: string;
}

type MapChoices = Partial<Record<"x" | "y" | "signal" | "unit" | "transpose", string>>;

/** All that a reload needs besides the file. The example has no name. */
interface KeptMap {
  token: string;
  name: string | null;
  choices: MapChoices;
  look?: Look;
  contrast?: number;
  /** The scenario under which it was last shown. */
  earlier?: { start: string; link: string; report: string; isGuess: boolean };
}

/** One that could not be computed has only its owner and notices. */
interface BackdropMessage {
  owner: string;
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
  coarse?: boolean;
  notices?: Notice[];
}

/** Its colours span the values −1 to 1. */
interface MapImage {
  values: ArrayLike<number>;
  shape: number[];
  box: Box;
}

interface Backdrop {
  image: MapImage | null;
  title: string;
  signed?: boolean;
  ticks: string[];
  /** The value at a point, in words. */
  at(point: Vector): string;
}
