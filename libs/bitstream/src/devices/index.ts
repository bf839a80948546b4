/**
 * Facts about FPGAs, and no logic beyond geometry: parts, frame addresses and their order, columns,
 * regions, sites, where state lies in a frame, and the numbers of the configuration protocol.
 * This is all that the emulator shares with the code that it checks.
 */
export { findDevice, listDevices, lookUpDevice, lookUpTap, registerDevice } from './catalogue.js';
export { readBit, writeBit } from './cell-layout.js';
export type { BitPosition, Block, CellLayout, HalfBlock, Slice } from './cell-layout.js';
export { isClb, mayHoldLutRam, type Column, type ColumnKind } from './column.js';
export type { DeviceDescription } from './description.js';
export { Device, PAD_FRAME } from './device.js';
export { BlockType, hex32, type Family, type FrameAddress, type Frames } from './family.js';
export { DIE_SHIFT, dieOf, MAX_DIES, withinDie } from './family.js';
export { type Masking, storedEcc, storeEcc } from './family.js';
export { FAMILIES, familyOfIdcode } from './families.js';
export * from './protocol.js';
export { columnFrames, rectangle, regionColumns, regionFrames, regionOfFrames } from './region.js';
export { ownerOf, type Region } from './region.js';
export type { Row } from './rows.js';
export { bramsOf, findSite, siteName, slicesOf, type Site } from './sites.js';
export { anyInSpan, type BitSpan, copySpan, tileAt, tileBits, tileCount } from './tile-layout.js';
export { VIRTUAL_BLOCKS, type BlockEncoding, type BlockSetting } from './virtual-blocks.js';
export { VIRTUAL_PART, VIRTUAL_SLOTS } from './virtual-part.js';
export { VIRTUAL_ROUTING, type RoutingField } from './virtual-routing.js';
export { SERIES7 } from './series7.js';
export { ULTRASCALE, ULTRASCALE_PLUS } from './ultrascale.js';
export * from './virtex2-parts.js';
export * from './virtex2-protocol.js';
export * from './orca-modes.js';
export * from './orca-parts.js';
export { familySupport, FEATURES } from './support.js';
