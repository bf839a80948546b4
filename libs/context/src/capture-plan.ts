import type { StateMap } from './state-map.js';

/** One FDRO read of consecutive frames. */
export interface CaptureRead {
  /** For FAR. */
  address: number;
  blockType: number;
  /** Of the frames that follow the leading pad. */
  addresses: number[];
  frameCount: number;
  /** How many words to ask for, the leading pad included. */
  words: number;
}

export interface CapturePlan {
  /** In the order to make them: reading BRAM contents destroys the output latches, so logic is first. */
  reads: CaptureRead[];
  /** Pads aside. */
  frameCount: number;
  words: number;
}

/** RCFG, a NOOP, FAR and the two FDRO headers. */
const READ_COMMAND_WORDS = 7;

/** Reads the frames with state, and those between them wherever a second read would cost more. */
export function planCapture({ device, frameAddresses }: StateMap): CapturePlan {
  const { family, order } = device;
  const costOfRead = family.readbackLeadWords + family.readbackFlushNoops + READ_COMMAND_WORDS;
  const spans: { first: number; last: number; row: string }[] = [];
  for (const address of frameAddresses) {
    const { blockType, rowField } = family.decodeAddress(address);
    const row = `${blockType}/${rowField}`;
    const index = device.indexOf(address);
    const open = spans.at(-1);
    if (open?.row === row && (index - open.last - 1) * family.frameWords < costOfRead) {
      open.last = index;
    } else {
      spans.push({ first: index, last: index, row });
    }
  }
  const reads = spans.map(({ first, last }): CaptureRead => {
    const addresses = order.slice(first, last + 1);
    return {
      address: order[first],
      blockType: family.decodeAddress(order[first]).blockType,
      addresses,
      frameCount: addresses.length,
      words: family.readbackLeadWords + addresses.length * family.frameWords,
    };
  });
  return {
    reads,
    frameCount: reads.reduce((sum, read) => sum + read.frameCount, 0),
    words: reads.reduce((sum, read) => sum + read.words, 0),
  };
}
