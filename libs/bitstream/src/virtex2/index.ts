export { decodeVirtex2, type Virtex2Stream } from './decode.js';
export { VIRTEX2_DIALECT } from './dialect.js';
export { checkVirtex2Locations, type Virtex2Listing } from './locations.js';
export { emitVirtex2Resume } from './resume.js';
export { Virtex2Writer } from './writer.js';
