// The static site: what app/site/build.py tells the page, and how the page talks to its worker.

/** What the site does not need for its first map comes in parcels, each one a gzipped file. */
type ParcelName = PythonParcel | "worker" | "mathjax";
type PythonParcel = "pyodide" | "glue" | "lock" | "interpreter" | "standard" | "libraries" | "islandpump";

/** Paths are relative to the page. */
interface Site {
  /** The folder of the page's files, and that of Pyodide and the wheels. */
  page: string;
  python: string;
  /** The size is in bytes. */
  parcels: Record<ParcelName, { path: string; size: number }>;
  /** The service worker's script. */
  offline: string;
  /** Each of a session's last messages, when the plain address has been opened. */
  opening: { page: { answered: number } };
}

type ToWorker = { parcels: Record<PythonParcel, ArrayBuffer>; folder: string } | { request: string; bell: string };

type FromWorker = { alive: true } | { ready: true } | { failure: string } | { name: string; text: string };
