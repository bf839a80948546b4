// What is known of the members of a chain. Instructions: UG470, UG570 and UG1085.
import { hex32, lookUpTap, withoutRevision, type Device } from '#bitstream/devices';
import { HotseatError } from '#errors';
import type { Scan } from './cable.js';

export interface Instructions {
  readonly irLength: number;
  readonly IDCODE: number;
  readonly CFG_IN: number;
  readonly CFG_OUT: number;
  /** USER1 first. They are those of the first die. */
  readonly USER: readonly number[];
}

/** An instruction is one such field for each die, the first highest, below any for a processor. */
const FIELD = { bits: 6, idle: 0x24, IDCODE: 0x09, CFG_IN: 0x05, CFG_OUT: 0x04 };
const USER_FIELDS = [0x02, 0x03, 0x22, 0x23];

/** A Zynq UltraScale+ adds its logic and its DAP to the chain at the reset after this scan. */
const JTAG_CTRL = {
  instruction: 0x824,
  bits: 32,
  data: Uint32Array.of(0b11),
  capture: false,
  idleClocks: 100,
};

const hasProcessorTap = (device: Device): boolean => device.description.jtagIdcode !== undefined;

/** What must be scanned, and followed by a reset, before a part's logic can be reached. */
export const enablingScan = (device: Device): Scan | undefined =>
  hasProcessorTap(device) ? JTAG_CTRL : undefined;

/** By IDCODE, without the revision. */
const OTHER_TAPS = new Map([[0x0ba00477, { name: 'ARM DAP', irLength: 4 }]]);

/** With no more than these, the bits of the bypassed TAPs fit in one word. */
export const MAX_TAPS = 32;

/** A chain lists its TAPs from the one nearest TDO, as OpenOCD does. */
export interface Tap {
  /** Absent if the TAP has none. */
  readonly idcode?: number;
}

/** `CFG_IN` and `CFG_OUT` are those of `die`, by its place in the order of configuration. */
export function instructionsOf(device: Device, die = 0): Instructions {
  const fields = device.dies.length + Number(hasProcessorTap(device));
  const repeated = (field: number): number =>
    parseInt(field.toString(2).padStart(FIELD.bits, '0').repeat(fields), 2);
  const to = (which: number, field: number): number =>
    repeated(FIELD.idle) ^
    ((FIELD.idle ^ field) << (FIELD.bits * (device.dies.length - 1 - which)));
  return {
    irLength: FIELD.bits * fields,
    IDCODE: repeated(FIELD.IDCODE),
    CFG_IN: to(die, FIELD.CFG_IN),
    CFG_OUT: to(die, FIELD.CFG_OUT),
    USER: USER_FIELDS.map((field) => to(0, field)),
  };
}

export function knownTap({ idcode }: Tap): { name: string; irLength: number } | undefined {
  if (idcode === undefined) return undefined;
  const device = lookUpTap(idcode);
  return device
    ? { name: device.name, irLength: instructionsOf(device).irLength }
    : OTHER_TAPS.get(withoutRevision(idcode));
}

/** A part's TAP, as the chain shows it. */
export const tapOf = ({ description, idcode }: Device): Required<Tap> => ({
  idcode: description.jtagIdcode ?? idcode,
});

export const isPart = ({ idcode }: Tap, device: Device): boolean =>
  idcode !== undefined && withoutRevision(idcode) === withoutRevision(tapOf(device).idcode);

export const describeTap = (tap: Tap): string =>
  tap.idcode === undefined
    ? 'a TAP with no IDCODE'
    : `${knownTap(tap)?.name ?? 'an unknown part'} (${hex32(tap.idcode)})`;

interface Choice {
  /** The board file's key that picks a TAP. */
  readonly setting: string;
  /** The value of that key for each TAP. */
  readonly labels: readonly string[];
  readonly wanted?: string;
}

/** The position of the board's FPGA in the chain. */
export function chooseTap(chain: readonly Tap[], device: Device, choice: Choice): number {
  const { setting, labels, wanted } = choice;
  const listing = chain.map((tap, at) => `${setting} ${labels[at]}: ${describeTap(tap)}`);
  const refuse = (problem: string, remedy: string): never => {
    const message = `${problem} The JTAG chain holds ${listing.join('; ')}. ${remedy}`;
    throw new HotseatError('invalid-input', message);
  };
  const expected = `the board file is for ${describeTap(tapOf(device))}`;
  if (wanted !== undefined) {
    const at = labels.indexOf(wanted);
    const remedy = `Correct \`${setting}\`, or leave it out.`;
    if (at < 0) refuse(`there is no ${setting} ${JSON.stringify(wanted)}.`, remedy);
    if (isPart(chain[at], device)) return at;
    refuse(`${expected}, but ${setting} ${wanted} is ${describeTap(chain[at])}.`, remedy);
  }
  const matches = chain.flatMap((tap, at) => (isPart(tap, device) ? [at] : []));
  if (matches.length === 0) {
    refuse(`${expected}, which is not there.`, 'Check that the cable leads to the right board.');
  }
  if (matches.length > 1) {
    refuse(`${expected}, and there are ${matches.length}.`, `Pick one with \`${setting}\`.`);
  }
  return matches[0];
}

export const deadChain = (symptom: string): HotseatError =>
  new HotseatError('device', `${symptom}. Check the board's power, its JTAG jumper and the cable.`);
