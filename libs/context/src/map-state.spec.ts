import fc from 'fast-check';
import { findDevice, findSite, readBit, rectangle, regionFrames } from '#bitstream';
import { blankFrames, regionOf, setBit, virtualBuild, virtualPart } from './builds.fixture.js';
import {
  countCells,
  decodeStateMap,
  encodeStateMap,
  explainNameMismatch,
  extractState,
  mapState,
  patchState,
  planCapture,
  relocateFrames,
  relocateStateMap,
} from './index.js';

const { cells } = virtualPart.family;
const site = (name) => findSite(virtualPart, name);
const IN_S0 = {
  'SLICE_X4Y50/AFF': 'b',
  'SLICE_X5Y99/D5FF': 'a',
  'SLICE_X4Y51/A6LUT': 'mem',
  'RAMB18_X0Y20/RAMB18E1': 'buf',
};
const IN_S2 = {
  'SLICE_X24Y60/CFF': 'a',
  'SLICE_X27Y50/AFF': 'b',
  'SLICE_X26Y80/C6LUT': 'mem',
  'RAMB18_X1Y33/RAMB18E1': 'buf',
};

describe('a move by name', () => {
  test('carries each value to the cell of the same name, wherever it is', () => {
    const [from, to] = [virtualBuild('s0', IN_S0), virtualBuild('s2', IN_S2)];
    const [source, target] = [mapState(from), mapState(to)];
    expect(explainNameMismatch(source, target)).toBeUndefined();
    setBit(from.frames, cells.flipFlop(site('SLICE_X5Y99'), 7));
    setBit(from.frames, cells.lutBit(site('SLICE_X4Y51'), 0, 41));
    setBit(from.frames, cells.bramParity(site('RAMB18_X0Y20'), 77));
    setBit(from.frames, cells.bramLatch(site('RAMB18_X0Y20'), 1, 5));

    const bits = extractState(source, from.frames);
    const moved = patchState(target, to.frames, bits);
    const at = ({ address, offset }) => readBit(moved.get(address), offset);
    expect([
      at(cells.flipFlop(site('SLICE_X24Y60'), 2)),
      at(cells.flipFlop(site('SLICE_X27Y50'), 0)),
      at(cells.lutBit(site('SLICE_X26Y80'), 2, 41)),
      at(cells.bramParity(site('RAMB18_X1Y33'), 77)),
      at(cells.bramLatch(site('RAMB18_X1Y33'), 1, 5)),
    ]).toEqual([1, 0, 1, 1, 1]);
    expect(Buffer.compare(extractState(target, moved), bits)).toBe(0);
  });

  test.each([
    [{ 'SLICE_X24Y60/CFF': 'c' }, {}, /source build has flip-flop "a".*target .* flip-flop "c"/],
    [{ 'SLICE_X24Y60/CFF': 'b' }, {}, /target build has more than one flip-flop "b"/],
    [{}, { cellMap: undefined }, /target build has no name for 3 of its 5 .* cell map/],
    [{}, { locations: undefined }, /target build has no name for 8000 .* \.ll file/],
  ])('is explained when it cannot be made (%j, %j)', (renamed, without, reason) => {
    const target = mapState({ ...virtualBuild('s2', { ...IN_S2, ...renamed }), ...without });
    expect(explainNameMismatch(mapState(virtualBuild('s0', IN_S0)), target)).toMatch(reason);
  });

  test('takes names from the cell map first, and halves a RAMB36', () => {
    const cellMap = new Map([
      ['SLICE_X4Y50/AFF', 'z'],
      ['SLICE_X4Y51/A5LUT', 'mem'],
      ['RAMB36_X0Y10/RAMB36E1', 'buf'],
    ]);
    const names = mapState({ ...virtualBuild('s0', IN_S0), cellMap }).cells.map(({ name }) => name);
    expect(names).toEqual(['a', 'buf/lower', 'buf/lower', 'mem', 'z']);
  });
});

describe('on the virtual part', () => {
  test('a build without a .ll keeps every flip-flop', () => {
    const map = mapState({ ...virtualBuild('s0', IN_S0), locations: undefined });
    expect(countCells(map)).toMatchObject({ 'flip-flop': 8000, 'lut-ram': 1, bram: 1 });
  });

  test('the .ll of another slot is refused', () => {
    const { locations } = virtualBuild('s2', IN_S2);
    expect(() => mapState({ ...virtualBuild('s0', IN_S0), locations })).toThrow(
      /outside its frames/,
    );
  });

  test('frames do not relocate to other columns, nor from outside the region', () => {
    const { frames } = virtualBuild('s0', IN_S0);
    const relocate = (from, to) => () =>
      relocateFrames(virtualPart, frames, regionOf(from), regionOf(to));
    expect(relocate('s0', 's2')).toThrow(/column 5 of row 1 is clbll, but column 18 .* clblm/);
    expect(relocate('s1', 's0')).toThrow(/frame 0x00000200 is outside/);
  });

  test('a state of another length, or missing frames, are refused', () => {
    const build = virtualBuild('s0', IN_S0);
    const map = mapState(build);
    expect(() => patchState(map, build.frames, new Uint8Array(3))).toThrow(/do not fit/);
    expect(() => extractState(map, new Map())).toThrow(/frame 0x0000021f holds state/);
  });

  test('any state map comes back from storage as it was', () => {
    const flipFlop = fc
      .tuple(fc.integer({ min: 4, max: 23 }), fc.integer({ min: 50, max: 99 }), fc.nat(7))
      .map(([x, y, index]) => `SLICE_X${x}Y${y}/${cells.flipFlops[index].bel}`);
    const name = fc.stringMatching(/^[a-z][a-z0-9/[\]é]{0,8}$/);
    const stored = (map) => ({ ...map, device: map.device.name });
    fc.assert(
      fc.property(fc.dictionary(flipFlop, name), (placement) => {
        const map = mapState(virtualBuild('s0', { ...placement, 'SLICE_X4Y51/A6LUT': 'mem' }));
        expect(stored(decodeStateMap(encodeStateMap(map)))).toEqual(stored(map));
      }),
      { seed: 1, numRuns: 15 },
    );
  });
});

describe('across rows', () => {
  const device = findDevice('xc7z020');
  const regionIn = (rows) => rectangle({ rows, columns: [26, 26] });
  const build = (rows) => {
    const frames = blankFrames(device, regionFrames(device, regionIn(rows)));
    for (const row of rows) {
      setBit(frames, cells.flipFlop({ column: device.column(row, 26), tile: row, side: 0 }, 0));
    }
    return { device, frames };
  };

  test('relocation keeps the order of bits although the order of addresses turns over', () => {
    const { frames } = build([0, 1]);
    const [from, to] = [regionIn([0, 1]), regionIn([1, 2])];
    const map = mapState({ device, frames });
    const moved = relocateFrames(device, patchState(map, frames, Uint8Array.of(1)), from, to);
    const movedMap = mapState({ device, frames: moved });
    expect(extractState(relocateStateMap(map, from, to), moved)).toEqual(Uint8Array.of(1));
    expect(movedMap.cells[0]).toMatchObject({ address: 0x00400d1f, offset: 3 });
  });

  test('a capture plan merges reads across one idle frame, but not two, nor across a row', () => {
    const plan = (frameAddresses) =>
      planCapture({ device, frameAddresses }).reads.map((read) => [read.address, read.frameCount]);
    expect(plan([0xd1f, 0xd21, 0xd22])).toEqual([[0xd1f, 4]]);
    expect(plan([0xd1f, 0xd22])).toEqual([
      [0xd1f, 1],
      [0xd22, 1],
    ]);
    expect(plan([0x24a9, 0x400000])).toHaveLength(2);
  });
});
