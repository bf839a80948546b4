/**
 * What may run where: shells and their slots, board files, the admission of tenants' partial
 * bitstreams, stored builds and `.hsd` packages, and the rules for moving a job between slots.
 */
export { admitDesign, type AdmittedBuild, type AdmittedDesign } from './admission.js';
export {
  type BoardFile,
  defaultVirtualBoard,
  formatBoardFile,
  parseBoardFile,
} from './board-file.js';
export {
  type Build,
  type BuildOutline,
  decodeBuild,
  decodeBuildOutline,
  decodeBuildWith,
  encodeBuild,
} from './build.js';
export { importBoard } from './import-board.js';
export { MAX_DESIGN_BYTES, MAX_DESIGN_FILES, type NamedFile } from './limits.js';
export { chooseBuild, explainMove, type Move, type MoveKind, type Place } from './moves.js';
export { type DesignPackage, type PackagedBuild, readPackage, writePackage } from './package.js';
export { placeBuild, type PlacedBuild, relocatePartial } from './placement.js';
export { decodeShell, encodeShell } from './shell-format.js';
export { defaultVirtualShell, dieOfSlot, findSlot, type Shell, type Slot } from './shell.js';
export { summariseBoard } from './board-summary.js';
export { ASSUMED_SILICON, type Silicon } from './silicon.js';
export { siliconOf, whyNoSaves } from './board-abilities.js';
export type { DriverSettings, HardwareSettings } from './driver-settings.js';
export { DRIVERS } from './driver-table.js';
export { emptyFrames } from './rules/index.js';
export { type BuildState, type StateAccessKind, stateOf } from './state.js';
export { orderFreeSet } from './order-free.js';
export { DEFAULT_LOADS, type LoadSettings } from './load-settings.js';
