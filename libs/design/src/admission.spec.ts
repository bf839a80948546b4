import { gzipSync } from 'node:zlib';
import {
  Command,
  Ctl0,
  emitPartial,
  Register,
  regionFrames,
  StreamWriter,
  writeBitstream,
} from '#bitstream';
import {
  blankFrames,
  designPackage,
  device,
  partial,
  routedShell,
  shell,
} from './design.fixture.js';
import { admitDesign, decodeBuild, findSlot, parseBoardFile } from './index.js';

const admit = (...files) => admitDesign(files, [shell]);
const [s0, s1] = shell.slots;

describe('a design', () => {
  test('keeps both passes, its slot and its state map in the stored build', () => {
    const { file, ll, content } = partial('s1', { nets: ['b', 'a'] });
    const { builds, preemptible } = admit(ll, file);
    expect(preemptible).toBe(true);
    expect(builds).toMatchObject([
      { part: 'hsv1', slotName: 's1', stateBits: 2, stateFrames: 1, frameCount: 544 },
    ]);
    const build = decodeBuild(builds[0].bytes);
    const text = (frames) => [...frames].join(';');
    expect(text(build.frames)).toBe(text(content.frames));
    expect(text(build.blanking)).toBe(text(content.blanking));
    expect(build.home.signature).toBe(s1.signature);
    expect(build.stateMap.cells.map(({ name }) => name)).toEqual(['a', 'b']);
  });

  test('has a digest that ignores the form, names and order of its files', () => {
    const [a, b] = [partial('s0'), partial('s2')];
    const { digest } = admit(a.file, a.ll, b.file, b.ll);
    const swapped = gzipSync(partial('s2', { form: 'bin-swapped' }).file.bytes);
    const renamed = [
      { name: 'out/Z.BIN.gz', bytes: swapped },
      a.ll,
      { ...b.ll, name: 'z.ll' },
      a.file,
    ];
    expect(admit(...renamed).digest).toBe(digest);
    expect(admit(designPackage(['s2', 's0'])).digest).toBe(digest);
  });

  test('has a digest that follows its frames and the names of its state', () => {
    const variants = [
      {},
      { nets: ['other'] },
      { edit: ({ frames }) => ([...frames.values()][3][0] = 1) },
    ];
    const digests = variants
      .map((options) => partial('s0', options))
      .map(({ file, ll }) => admit(file, ll).digest);
    expect(new Set(digests).size).toBe(3);
  });

  test('is matched to the shell that has its static routing', () => {
    const shells = [shell, routedShell({ s0: 7 }), routedShell({ s0: 8 })];
    for (const of of shells) {
      expect(admitDesign([partial('s0', { of }).file], shells).builds[0].shellDigest).toBe(
        of.digest,
      );
    }
  });

  test('may be packaged for more slots than the boards offer, but not for none of them', () => {
    const small = parseBoardFile(Buffer.from('shell: default\nslots: [s1]'), 'b').shell;
    expect(admitDesign([designPackage(['s0', 's2'])], [small]).builds).toHaveLength(2);
    expect(() => admitDesign([designPackage(['s2'])], [small])).toThrow(
      new RegExp(`${shell.digest.slice(0, 12)}.*${small.digest.slice(0, 12)}.*columns differ`),
    );
  });
});

describe('admission refuses', () => {
  const routed = routedShell({ s0: 7 });
  const routedFrame = regionFrames(device, s0.region)[5];
  const [[strayAddress, stray]] = blankFrames(s1);

  test.each([
    [
      'a frame of another slot',
      ({ frames }) => frames.set(strayAddress, stray),
      'frame 0x00400200 is outside slot s0',
    ],
    [
      'a frame left out',
      ({ frames, blanking }) => [frames, blanking].map((pass) => pass.delete(routedFrame + 1)),
      'writes 543 of the 544 frames',
    ],
    [
      "another slot's mask",
      (content) => (content.mask = findSlot(routed, 's1').mask),
      'does not carry the mask of slot s0',
    ],
    ['no mask', (content) => delete content.mask, 'RESET_AFTER_RECONFIG'],
    [
      'blanking without the routing',
      ({ blanking }) => blanking.get(routedFrame).fill(0),
      'built for another shell',
    ],
    [
      'blanking with more routing',
      ({ blanking }) => (blanking.get(routedFrame)[9] = 1),
      'built for another shell',
    ],
    [
      'final frames without the routing',
      ({ frames }) => frames.get(routedFrame).fill(0),
      'lacks 1 of the 1 static routing bits',
    ],
  ])('%s', (_, edit, message) => {
    expect(() => admitDesign([partial('s0', { of: routed, edit }).file], [routed])).toThrow(
      message,
    );
  });

  test.each([
    ['a reboot', (stream) => stream.command(Command.IPROG), 'the command IPROG'],
    ['a capture', (stream) => stream.command(Command.GCAPTURE), 'the command GCAPTURE'],
    ['a boot address', (stream) => stream.write(Register.WBSTAR, 0), 'the register WBSTAR'],
    ['PERSIST', (stream) => stream.control(0x108, 0x108), 'the bits 0x00000008 of CTL0'],
    ['a readback', (stream) => stream.read(Register.FDRO, 202), 'reads a register'],
    ['encryption', (stream) => stream.control(Ctl0.DECRYPT, Ctl0.DECRYPT), 'is encrypted'],
  ])('%s', (_, add, message) => {
    const extra = add(new StreamWriter(device).sync()).desync().finish();
    const words = Uint32Array.from([...emitPartial(partial('s0').content), ...extra]);
    expect(() => admit({ name: 'a.bin', bytes: writeBitstream({ words }, 'bin') })).toThrow(
      message,
    );
  });

  test('files that do not make one design', () => {
    const { file, ll } = partial('s0');
    expect(() => admit()).toThrow('at least one file');
    expect(() => admit(file, { ...file, name: 'b.bit' })).toThrow(
      's0.bit and b.bit are both builds for slot s0',
    );
    expect(() => admit(file, { ...ll, name: 'b.ll' })).toThrow(
      'b.ll belongs to none of the partials',
    );
    expect(() => admit(file, ll, ll)).toThrow('both describe s0.bit');
    expect(() => admit(file, { ...partial('s2').ll, name: 's0.ll' })).toThrow(
      's0.bit: the .ll file does not belong',
    );
    expect(() => admit(file, { name: 's0.cells', bytes: Buffer.from('x') })).toThrow(
      's0.cells is not a cell map',
    );
    expect(() => admit(...Array(1000).fill(file))).toThrow('may have 768 files');
  });

  test('any design until a board has joined', () => {
    expect(() => admitDesign([partial('s0').file], [])).toThrow('no board has joined');
  });
});
