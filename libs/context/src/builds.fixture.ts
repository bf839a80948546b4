import {
  decodeStream,
  findDevice,
  findSite,
  formatLogicLocations,
  parseLogicLocations,
  readBitstream,
  regionFrames,
  VIRTUAL_SLOTS,
  writeBit,
} from '#bitstream';
import { corpusFile } from '../../../test/support/prerequisites.js';

export const vendorBuild = (file) => decodeStream(readBitstream(corpusFile(file), file).words);
export const vendorListing = (file) => parseLogicLocations(corpusFile(file), file);

export const virtualPart = findDevice('hsv1');
export const regionOf = (slot) => VIRTUAL_SLOTS.find(({ name }) => name === slot).region;

export const blankFrames = (device, addresses) =>
  new Map(addresses.map((address) => [address, new Uint32Array(device.family.frameWords)]));

export const setBit = (frames, { address, offset }, value = 1) =>
  writeBit(frames.get(address), offset, value);

/** A build for the virtual part, from `{'SLICE_X4Y50/AFF': name}` for flip-flops, LUT RAM and BRAM. */
export function virtualBuild(slot, placement) {
  const device = virtualPart;
  const { cells } = device.family;
  const frames = blankFrames(device, regionFrames(device, regionOf(slot)));
  const listed = [];
  const cellMap = new Map();
  for (const [place, name] of Object.entries(placement)) {
    const [block, bel] = place.split('/');
    const site = findSite(device, block);
    const index = cells.flipFlops.findIndex((each) => each.bel === bel);
    if (index >= 0) {
      const { latch } = cells.flipFlops[index];
      listed.push({ ...cells.flipFlop(site, index), block, latch, net: name });
      continue;
    }
    cellMap.set(place, name);
    if (site.type === 'SLICE') {
      const lut = cells.luts.indexOf(bel[0]);
      setBit(frames, cells.lutIsRam(site, lut));
      const ram = { kind: 'lut', id: bel[0], bit: cells.listedLutBit(0) };
      listed.push({ ...cells.lutBit(site, lut, 0), block, ram });
    } else {
      setBit(frames, cells.bramInUse(site));
      listed.push({ ...cells.bramData(site, 0), block, ram: { kind: 'data', id: 'B', bit: 0 } });
    }
  }
  const locations = parseLogicLocations(Buffer.from(formatLogicLocations(device, listed)), 'a.ll');
  return { device, frames, locations, cellMap };
}

/** Every bit in which two sets of frames differ, as `address/offset`. */
export function differences(a, b) {
  const found = [];
  for (const [address, frame] of a) {
    const other = b.get(address);
    for (let word = 0; other !== frame && word < frame.length; word++) {
      for (let bit = 0, diff = frame[word] ^ other[word]; diff !== 0; bit++, diff >>>= 1) {
        if (diff & 1) found.push(`${address}/${32 * word + bit}`);
      }
    }
  }
  return found;
}
