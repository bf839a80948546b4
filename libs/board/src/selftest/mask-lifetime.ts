// Whether a mask outlives its stream. GRESTORE would show it, but where the answer is no it would
// also reset the shell. So the witness is whichever harmless effect the mask was seen to have.
import { SERIES7, regionColumns } from '#bitstream';
import { captureReaches, type MarkerCells } from './capture-facts.js';
import { type Finding, notSettled } from './findings.js';
import type { Instrument } from './instrument.js';
import type { Probe } from './probe.js';
import { type RamCells, ramIsHidden } from './ram-facts.js';

const LATER = 'in the stream after one that protected the slot';

/** The last resort, for a mask that neither confines a capture nor hides RAM. */
async function byMaskFrames(instrument: Instrument): Promise<Finding> {
  const { device, build } = instrument;
  const { eccWord, eccMask } = SERIES7;
  const addresses = regionColumns(device, build.slot.region)
    .filter(({ hidden }) => !hidden)
    .map(({ maskAddress }) => maskAddress)
    .sort((a, b) => a - b);
  const countProtected = async (): Promise<number> => {
    const frames = await instrument.readFrames(addresses);
    return addresses.filter((at) => ((frames.get(at)?.[eccWord] ?? 0) & ~eccMask) !== 0).length;
  };
  const whenOpen = await instrument.stream('open', countProtected);
  const whenProtected = await instrument.stream('protected', countProtected);
  if (whenOpen > 0 || whenProtected < addresses.length) {
    return notSettled('the mask has no harmless effect to watch, and its frames do not read back');
  }
  const later = await instrument.stream('none', countProtected);
  const evidence = `${LATER}, ${later} of its ${addresses.length} mask frames still read as protected`;
  return later === 0 || later === addresses.length
    ? { value: later > 0, evidence }
    : notSettled(evidence);
}

/** Pass `marker` only if the mask was seen to confine a capture, and `ram` only if to hide it. */
export async function findMaskLifetime(
  instrument: Instrument,
  probe: Probe,
  { marker, ram }: { marker?: MarkerCells; ram?: RamCells },
): Promise<Finding> {
  if (marker) {
    const reached = await captureReaches(instrument, probe, marker, 'none');
    if (reached === undefined) return notSettled(`${LATER}, a capture reached only part of it`);
    const seen = reached ? 'reached it' : 'still did not reach it';
    return { value: !reached, evidence: `${LATER}, a capture ${seen}` };
  }
  if (!ram) return byMaskFrames(instrument);
  const hidden = await ramIsHidden(instrument, ram, 'none');
  if (hidden === undefined) return notSettled(`${LATER}, its RAM read as garbage`);
  return {
    value: hidden,
    evidence: `${LATER}, its RAM ${hidden ? 'was still hidden' : 'read right'}`,
  };
}
