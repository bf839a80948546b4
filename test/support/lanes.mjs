// `.ci/run` runs the tests in two lanes at once. Each file is in exactly one of them.

/** Files that only compute: no server, lease or deadline. Any other file is timed. */
const UNTIMED = [
  'libs/(bitstream|codecs|context|design|netlist|scheduler|trace)/',
  'libs/(board|emulator)/src/(ultrascale|virtex2|orca)',
  'test/(bitstream|build|instrument|orca|state|virtex2)-cli\\.',
  'test/(families|instrumented-designs|reveal|scan|shadow|simulate|unhelpful-blocks|verify)\\.',
].join('|');

const LANES = {
  timed: { testPathIgnorePatterns: ['/node_modules/', `<rootDir>/(${UNTIMED})`] },
  untimed: {
    testPathIgnorePatterns: ['/node_modules/', `<rootDir>/(?!${UNTIMED})`],
    maxWorkers: 1,
    // It may get no processor for as long as the other lane is busy.
    testTimeout: 600_000,
  },
};

export function laneSettings(lane) {
  if (!lane) return {};
  if (Object.hasOwn(LANES, lane)) return LANES[lane];
  throw new Error(`HOTSEAT_TEST_LANE is "${lane}". Set it to timed or untimed, or unset it.`);
}
