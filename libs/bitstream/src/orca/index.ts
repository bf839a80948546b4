/** Lattice ORCA Series 4, built from the vendor's document alone. See docs/orca.md. */
export { parseOrcaBitList } from './bit-list.js';
export { decodeOrca, type OrcaExpectation } from './decode.js';
export { changedFrames, overlayLoads, withZeroFrames } from './edit.js';
export { encodeOrca } from './encode.js';
export { MAX_ORCA_FILE_BYTES, readOrcaFile, writeOrcaFile, type OrcaForm } from './file.js';
export { inspectOrca, ORCA_FORMAT } from './format.js';
export type { OrcaLoad } from './load.js';
export { formatOrcaMask, parseOrcaMask } from './mask.js';
export { formatMif, MAX_MIF_BYTES, parseMif } from './mif.js';
export { mirrorBytes } from './mirror.js';
export { compareOrcaReadback } from './readback.js';
