// Undoes the packing of app/views/map_table.py.

import { FluxTable } from "./flux_table.js";
import { fromBase64 } from "../base/bytes.js";

/** @param {string} packed */
export async function inflate(packed) {
  const body = /** @type {ReadableStream} */ (new Response(fromBase64(packed)).body);
  const stream = body.pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

/** @type {(message: MapMessage) => Promise<MapTable>} */
export async function unpack({ packed, size, quantum, box, pumpRevision, scale, diagram, ticket }) {
  const bytes = await inflate(packed);
  const count = size * size;
  const steps = new Int32Array(count);
  for (let i = 0; i < count; i++) {
    const folded = bytes[i] | (bytes[count + i] << 8) | (bytes[2 * count + i] << 16) | (bytes[3 * count + i] << 24);
    steps[i] = ((folded >>> 1) ^ -(folded & 1)) + (i % size ? steps[i - 1] : 0);
  }
  for (let pass = 0; pass < 2; pass++) for (let i = size; i < count; i++) steps[i] += steps[i - size];
  const density = new Float64Array(count);
  for (let i = 0; i < count; i++) density[i] = bytes[4 * count + i] ? NaN : steps[i] * quantum;
  return Object.assign(new FluxTable(density, box, pumpRevision), {
    ticket,
    quantum,
    scale,
    diagram: JSON.parse(diagram),
  });
}
