import { Status } from '#bitstream/devices';
import { BRIDGE } from '#registers';
import type { ConfigLogic } from '../engine/config-engine.js';
import type { Bridge } from './bridge.js';
import type { TapMember } from './chain.js';
import { ConfigInput, ConfigOutput, type FaultListener } from './config-registers.js';
import type { LogicTapFacts } from './parts.js';
import { ShiftRegister, type ScanRegister } from './scan-register.js';

/** What Capture-IR loads: UG470, "Instruction Register". */
const Captured = { FIXED: 0b01, ISC_DONE: 1 << 2, INIT_COMPLETE: 1 << 4, DONE: 1 << 5 } as const;
/** The clocks in Run-Test/Idle that JSTART and JSHUTDOWN need: UG470, table 6-6. */
const SEQUENCE_CLOCKS = 12;
/** Vivado's default. Where a bitstream keeps another is not published. */
const USERCODE = 0xffffffff;

/** The bits of JTAG_CTRL. They take effect at the next Test-Logic-Reset. */
const Chained = { LOGIC: 1 << 0, DAP: 1 << 1 } as const;

/** A USER instruction that no logic answers. */
const UNCONNECTED: ScanRegister = { capture: () => undefined, peek: () => 0, shift: () => 0 };

export interface LogicTapParts {
  readonly facts: LogicTapFacts;
  readonly idcode: number;
  readonly logic: ConfigLogic;
  readonly onFault: FaultListener;
  /** Puts the shell's registers as they are after configuration. */
  resetShell(): void;
  openBridge(): Bridge;
}

/** The TAP of the programmable logic. */
export class LogicTap implements TapMember {
  readonly irLength: number;
  readonly idcodeInstruction: number;
  /** Of each die. */
  private readonly dies: readonly { logic: ConfigLogic; input: ConfigInput }[];
  private readonly chainControl = new ShiftRegister(
    32,
    () => this.asked,
    (value) => (this.asked = value),
  );
  private chained: number;
  private asked: number;
  private readonly registers: Map<number, ScanRegister>;
  private instruction?: number;
  private idleClocks = 0;
  private bridge?: Bridge;
  private erasures: number;

  constructor(private readonly parts: LogicTapParts) {
    const { facts, idcode, logic, onFault } = parts;
    const { IDCODE, USERCODE: usercode } = facts.instructions;
    this.irLength = facts.irLength;
    this.idcodeInstruction = IDCODE;
    this.erasures = logic.erasures;
    this.chained = this.asked = facts.chainControl === undefined ? Chained.LOGIC : 0;
    const diesFrom = (die: ConfigLogic): ConfigLogic[] => [
      die,
      ...(die.next ? diesFrom(die.next) : []),
    ];
    this.dies = diesFrom(logic).map((die) => ({
      logic: die,
      input: new ConfigInput(die, onFault, () => this.noticeErasure()),
    }));
    this.registers = new Map([
      ...facts.users.map((user) => [user, UNCONNECTED] as const),
      [IDCODE, new ShiftRegister(32, () => idcode)],
      [usercode, new ShiftRegister(32, () => USERCODE)],
      ...this.dies.flatMap((die, at): [number, ScanRegister][] => [
        [facts.dies[at].CFG_IN, die.input],
        [facts.dies[at].CFG_OUT, new ConfigOutput(die.logic, onFault)],
      ]),
    ]);
  }

  get hasDap(): boolean {
    return (this.chained & Chained.DAP) !== 0;
  }

  status(): number {
    const { status, configured } = this.parts.logic;
    return (
      Captured.FIXED |
      (configured ? Captured.ISC_DONE : 0) |
      (status & Status.INIT_COMPLETE ? Captured.INIT_COMPLETE : 0) |
      (status & Status.DONE ? Captured.DONE : 0)
    );
  }

  select(given: number): ScanRegister | undefined {
    const { facts, logic } = this.parts;
    const instruction = facts.meaning(given);
    const reachable = this.chained & Chained.LOGIC || instruction === this.idcodeInstruction;
    this.instruction = reachable || instruction === facts.chainControl ? instruction : undefined;
    this.idleClocks = 0;
    if (instruction === facts.chainControl) return this.chainControl;
    if (!reachable) return undefined;
    if (instruction === facts.instructions.JPROGRAM) logic.erase();
    this.noticeErasure();
    if (instruction === facts.users[BRIDGE.USER - 1] && logic.configured) {
      return (this.bridge ??= this.parts.openBridge());
    }
    return this.registers.get(instruction);
  }

  idle(): void {
    if (++this.idleClocks !== SEQUENCE_CLOCKS) return;
    const { JSTART, JSHUTDOWN } = this.parts.facts.instructions;
    for (const { logic } of this.dies) {
      if (this.instruction === JSTART) logic.startUp();
      if (this.instruction === JSHUTDOWN) logic.shutDown();
    }
  }

  reset(): void {
    for (const { input } of this.dies) input.abort();
    this.chained = this.asked;
  }

  settle(): Promise<void> | undefined {
    return this.bridge?.settle();
  }

  /** The shell is part of what JPROGRAM and IPROG erase. */
  private noticeErasure(): void {
    if (this.erasures === this.parts.logic.erasures) return;
    this.erasures = this.parts.logic.erasures;
    this.bridge = undefined;
    this.parts.resetShell();
  }
}
