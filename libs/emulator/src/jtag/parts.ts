// The TAPs of each part: UG470 and UG570, "JTAG Configuration Mode"; UG585, "JTAG and DAP
// Subsystem"; and UG1085, "System Test and Debug". An instruction has six bits for each die, and six
// more for the processor of a Zynq UltraScale+.
import type { Device } from '#bitstream/devices';
import type { TapMember } from './chain.js';
import { ShiftRegister } from './scan-register.js';

const FIELD_BITS = 6;
/** What a die that is not addressed is given. */
const UNADDRESSED = 0x24;
const BYPASS = 0x3f;
const Field = { CFG_OUT: 0x04, CFG_IN: 0x05, USERCODE: 0x08, IDCODE: 0x09 };
const ToEveryDie = { JPROGRAM: 0x0b, JSTART: 0x0c, JSHUTDOWN: 0x0d };
/** USER1 to USER4. */
const USERS = [0x02, 0x03, 0x22, 0x23];
const JTAG_CTRL = 0x824;

export interface LogicTapFacts {
  readonly irLength: number;
  readonly instructions: Record<'USERCODE' | 'IDCODE' | keyof typeof ToEveryDie, number>;
  /** In the order of configuration. */
  readonly dies: readonly Record<'CFG_IN' | 'CFG_OUT', number>[];
  readonly users: readonly number[];
  /** Set if the logic is left out of the chain until this instruction's register asks for it. */
  readonly chainControl?: number;
  /** What an instruction comes to. A processor that is given BYPASS is as one not addressed. */
  meaning(instruction: number): number;
}

export function logicTapFacts({ dies, description }: Device): LogicTapFacts {
  const processors = description.jtagIdcode === undefined ? 0 : 1;
  const count = processors + dies.length;
  const logicBits = FIELD_BITS * dies.length;
  const join = (field: (place: number) => number): number =>
    Array.from({ length: count }).reduce<number>(
      (all, _, at) => (all << FIELD_BITS) | field(at),
      0,
    );
  const forDie = (die: number, code: number): number =>
    join((place) => (place === processors + die ? code : UNADDRESSED));
  const forLogic = (code: number): number =>
    join((place) => (place < processors ? UNADDRESSED : code));
  return {
    irLength: FIELD_BITS * count,
    instructions: {
      USERCODE: forDie(0, Field.USERCODE),
      IDCODE: join(() => Field.IDCODE),
      JPROGRAM: forLogic(ToEveryDie.JPROGRAM),
      JSTART: forLogic(ToEveryDie.JSTART),
      JSHUTDOWN: forLogic(ToEveryDie.JSHUTDOWN),
    },
    dies: dies.map((_, die) => ({
      CFG_IN: forDie(die, Field.CFG_IN),
      CFG_OUT: forDie(die, Field.CFG_OUT),
    })),
    users: USERS.map((user) => forDie(0, user)),
    meaning: (instruction) =>
      instruction >>> logicBits === BYPASS
        ? instruction ^ ((BYPASS ^ UNADDRESSED) << logicBits)
        : instruction,
    chainControl: processors > 0 ? JTAG_CTRL : undefined,
  };
}

/** It identifies itself while `present`, and treats every other instruction as BYPASS. */
function armDap(idcode: number, present = (): boolean => true): TapMember {
  const idcodeInstruction = 0b1110;
  return {
    irLength: 4,
    idcodeInstruction,
    status: () => 0b01,
    select: (instruction) =>
      instruction === idcodeInstruction && present()
        ? new ShiftRegister(32, () => idcode)
        : undefined,
  };
}

const ZYNQ_7000 = { mask: 0x0ffe0fff, idcode: 0x03720093 };

/** The chain, from TDI to TDO. */
export function chainOf(device: Device, logic: TapMember & { hasDap: boolean }): TapMember[] {
  if ((device.idcode & ZYNQ_7000.mask) === ZYNQ_7000.idcode) return [armDap(0x4ba00477), logic];
  // Until its DAP is asked for, a Zynq UltraScale+ has a dummy of the same lengths in that place.
  if (logicTapFacts(device).chainControl) return [logic, armDap(0x5ba00477, () => logic.hasDap)];
  return [logic];
}
