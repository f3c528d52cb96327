// A measured map, as measured/ keeps and draws it.

/** All that a reload needs besides the file. The example has no name. */
interface KeptMap {
  token: string;
  name: string | null;
  choices: MapChoices;
  /** The start of the fit whose signal is kept beside the file. */
  modelled?: string;
  earlier?: EarlierFit;
}

/** Its colours span the values −1 to 1. */
interface MapImage {
  values: ArrayLike<number>;
  shape: number[];
  box: Box;
}

interface Backdrop extends Finished {
  image: MapImage | null;
  title: string;
  signed?: boolean;
  /** The values at the two ends of the colours. */
  limits?: Vector;
  ticks: string[];
  /** The value at a point, in words. */
  at(point: Vector): string;
}
