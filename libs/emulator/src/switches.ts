import { HotseatError } from '#errors';

/** Each is a fact about silicon that nobody has verified on a 7-series part: see docs/emulator.md. */
const DEFAULT_SWITCHES = {
  maskScopesCapture: true,
  maskOutlivesStream: true,
  maskHidesRam: false,
  captureIsInverted: true,
  restoreCommandWorks: true,
  maskedLutsReadOnes: false,
  bramReadDestroysLatch: true,
  runningRamReadsNoise: true,
  readbackNeedsFlush: true,
};

export type EmulatorSwitches = Readonly<typeof DEFAULT_SWITCHES>;

export function resolveSwitches(given: Readonly<Record<string, unknown>> = {}): EmulatorSwitches {
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(DEFAULT_SWITCHES, name)) {
      const known = Object.keys(DEFAULT_SWITCHES).join(', ');
      throw new HotseatError(
        'invalid-input',
        `the emulator has no switch "${name}". Use one of ${known}.`,
      );
    }
    if (typeof value !== 'boolean') {
      throw new HotseatError(
        'invalid-input',
        `the emulator's switch ${name} is ${JSON.stringify(value)}. Set it to true or false.`,
      );
    }
  }
  return { ...DEFAULT_SWITCHES, ...given };
}
