import type { Device, Masking } from '#bitstream';
import type { Holdings, Traffic } from './holdings.js';
import { MaskBitHoldings } from './mask-bits.js';
import { MaskFrameHoldings } from './mask-frames.js';

const KINDS = { columns: MaskFrameHoldings, tiles: MaskBitHoldings } satisfies Record<
  Masking,
  unknown
>;

export const holdingsOf = (device: Device, traffic: Traffic, die = 0): Holdings =>
  new KINDS[device.family.masking](device, traffic, die);

export { type Exposure, type Holdings, type Image, imageOf } from './holdings.js';
export { type Traffic, trafficOf } from './holdings.js';
