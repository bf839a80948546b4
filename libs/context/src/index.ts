/**
 * A circuit's context: where its state lives in configuration memory, whether all of it can be
 * reached, which frames to read, and how to take it out of a readback and put it into a build.
 */
export { findBuriedState, describeBuriedState, type BuriedState } from './buried.js';
export { planCapture, type CapturePlan, type CaptureRead } from './capture-plan.js';
export { formatCellMap, parseCellMap, type CellMap } from './cell-map.js';
export type { CellKind } from './cell-shapes.js';
export { mapState, type StateSources } from './map-state.js';
export { explainNameMismatch } from './names.js';
export { framesOfReadback } from './readback.js';
export { relocateFrames, relocateStateMap } from './relocation.js';
export {
  checkSnapshotFits,
  decodeSnapshot,
  encodeSnapshot,
  MAX_SNAPSHOT_BYTES,
  stateDigest,
  type Snapshot,
} from './snapshot.js';
export { extractState, invertCaptured, patchState } from './state-bits.js';
export { countCells, type StateCell, type StateMap } from './state-map.js';
export { decodeStateMap, encodeStateMap } from './state-map-format.js';
export { readRegisters, readScanWords, type Register } from './registers.js';
export {
  decodeSnapshotExport,
  encodeSnapshotExport,
  type SnapshotExport,
} from './snapshot-export.js';
export { type Manifest, SERVICE_PAGE } from './manifest/manifest.js';
export {
  MAX_REVEAL_CYCLES,
  REVEAL_ADDRESS,
  revealPrefix,
  type RevealManifest,
  type RevealRole,
} from './manifest/reveal.js';
export { checkReveal } from './reveal/check.js';
export { TwoReadbacks } from './reveal/two-readbacks.js';
export { SHADOW_HELD, SHADOW_REGISTER, type ShadowManifest } from './manifest/shadow.js';
export {
  MOST_STOP_CYCLES,
  MOST_STOP_STATES,
  STOPS_REGISTER,
  type StopsManifest,
} from './manifest/stops.js';
export { formatManifest, parseManifest } from './manifest/manifest-file.js';
export { SCAN_CONTROL, SCAN_REGISTER, type ScanManifest, scanSignature } from './manifest/scan.js';
export { changingFrames } from './changing-frames.js';
export * from './virtex2/index.js';
