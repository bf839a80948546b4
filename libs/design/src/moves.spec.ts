import { regionColumns, writeBit } from '#bitstream';
import { device, partial, routedShell, shell } from './design.fixture.js';
import { admitDesign, chooseBuild, decodeBuild, explainMove, placeBuild } from './index.js';

function build(slot, { named = true, ...options } = {}) {
  const { file, ll } = partial(slot, options);
  return decodeBuild(
    admitDesign(named ? [file, ll] : [file], [options.of ?? shell]).builds[0].bytes,
  );
}
const move = (builds, from, to, of = shell) =>
  explainMove(builds, { shell: of, slot: from }, { shell: of, slot: to });

describe('a move', () => {
  const [a, b] = [build('s0'), build('s2')];

  test.each([
    ['s0', 's0', 'same-build', 's0'],
    ['s1', 's1', 'same-build', 's0'],
    ['s0', 's1', 'relocate', 's0'],
    ['s1', 's0', 'relocate', 's0'],
    ['s1', 's2', 'by-name', 's2'],
    ['s2', 's1', 'by-name', 's0'],
  ])('from %s to %s is %s, into the build for %s', (from, to, kind, home) => {
    const result = move([b, a], from, to);
    expect([result.kind, result.build.home.name]).toEqual([kind, home]);
  });

  test("relocates the running build, though a fresh job would take the slot's own", () => {
    const builds = [a, build('s1', { nets: ['other'] })];
    expect(move(builds, 's0', 's1').build.home.name).toBe('s0');
    expect(chooseBuild(builds, { shell, slot: 's1' }).home.name).toBe('s1');
  });

  test('is refused without a build for other columns', () => {
    expect(move([a], 's0', 's2').reason).toMatch(/columns differ.*no build for slot s2/);
    expect(() => chooseBuild([a], { shell, slot: 's2' })).toThrow('no build for slot s2');
    expect(() => placeBuild(a, shell, 's2')).toThrow('columns differ');
  });

  test('is refused when names differ or are missing', () => {
    expect(move([a, build('s2', { nets: ['r'] })], 's0', 's2').reason).toMatch(
      /names differ.*"q".*"r"/,
    );
    expect(move([a, build('s2', { named: false })], 's0', 's2').reason).toContain('.ll file');
  });

  test('needs the same static routing and pins', () => {
    const within = (of) => move([build('s0', { of })], 's0', 's1', of);
    expect(within(routedShell({ s0: 7, s1: 7 })).kind).toBe('relocate');
    expect(within(routedShell({ s0: 7, s1: 8 })).reason).toContain('static routing differs');
    expect(within(routedShell({}, { s1: { pins: 'east' } })).reason).toContain('pins differ');
  });

  test('is refused for buried state', () => {
    const column = regionColumns(device, shell.slots[0].region).find(({ kind }) => kind === 'bram');
    const { cells } = device.family;
    const ram = { column, tile: 0, half: 0 };
    const edit = ({ frames }) => {
      for (const { address, offset } of [cells.bramInUse(ram), cells.bramIsFifo(ram)])
        writeBit(frames.get(address), offset, 1);
    };
    expect(move([build('s0', { edit, named: false })], 's0', 's0').reason).toMatch(
      /buried state.*fifo/,
    );
  });
});

test('a placed build has the addresses of a build made for the slot', () => {
  const placed = placeBuild(build('s0'), shell, 's1');
  const native = build('s1');
  expect([...placed.frames].join()).toBe([...native.frames].join());
  expect([...placed.blanking.keys()]).toEqual([...native.blanking.keys()]);
  expect(placed.stateMap.cells).toEqual(native.stateMap.cells);
  expect(placed.slot).toBe(shell.slots[1]);
});
