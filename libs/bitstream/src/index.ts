/**
 * Bitstreams: their file forms, packets and frames, and the `.ll` files that name their state.
 * `readBitstream` turns a file into words, `decodeStream` words into frames, and `emitPartial` and
 * `writeBitstream` go back. Everything of `#bitstream/devices` is here too.
 */
export * from './devices/index.js';
export { frameDigest } from './digest.js';
export { frameEcc, framesWithWrongEcc, withEcc } from './ecc.js';
export { BITSTREAM_FORMS } from './forms/bitstream.js';
export type { BitHeader, Bitstream, BitstreamForm } from './forms/bitstream.js';
export { MAX_BITSTREAM_BYTES, MAX_STREAM_BYTES } from './forms/limits.js';
export { readBitstream } from './forms/read.js';
export { writeBitstream } from './forms/write.js';
export { convertFile, inspectFile } from './inspect.js';
export { checkLogicLocations } from './logic-location-check.js';
export {
  formatLogicLocations,
  MAX_LOGIC_LOCATION_BYTES,
  parseLogicLocations,
  type ListedBit,
  type LogicLocation,
} from './logic-location.js';
export { maskBetween, maskFor, regionOfPartial, withMaskBits, withOwnTiles } from './mask.js';
export { isPack, packBytes, readPack, writePack } from './pack.js';
export { formatDeviceFile, geometrySchema, parseDeviceFile } from './parts/device-file.js';
export { describePart } from './parts/describe.js';
export { checkStream, eachDie, type StreamSummary } from './stream/check.js';
export { decodeStream, type DecodedStream } from './stream/decode.js';
export { readPackets } from './stream/packets.js';
export { optimizeStream } from './stream/optimize.js';
export { closePartial, emitPartial, openPartial, type PartialContent } from './stream/partial.js';
export { differingFrames } from './stream/repeats.js';
export { Sections } from './stream/sections.js';
export { StreamWriter } from './stream/writer.js';
export { updateCrc } from './stream/crc.js';
export * from './virtex2/index.js';
export * from './orca/index.js';
