import { MAX_STEPS, parseJobFile, validateSteps } from './index.js';

const parse = (text) => parseJobFile(Buffer.from(text), 'job.yaml');
const withStep = (step) => `design: d\nsteps:\n  - read: { address: 0, name: a }\n  - ${step}\n`;

describe('parseJobFile', () => {
  const text = `design: sha-chain
priority: 10
steps:
  - write: { address: 0x10, value: 100000 }
  - wait: { address: 0x00, mask: 0x2, equals: 0x2 }
  - read: { address: 0x20, name: sum }
  - run: { cycles: 5000 }
  - digest: { name: state }
`;
  const job = {
    design: 'sha-chain',
    priority: 10,
    steps: [
      { write: { address: 16, value: 100000 } },
      { wait: { address: 0, mask: 2, equals: 2 } },
      { read: { address: 32, name: 'sum' } },
      { run: { cycles: 5000 } },
      { digest: { name: 'state' } },
    ],
  };

  test.each([
    ['YAML', text],
    ['a byte-order mark and CRLF', `\ufeff${text.replaceAll('\n', '\r\n')}`],
    ['JSON', JSON.stringify(job, null, '\t')],
    ['a version', `version: 1\n${text}`],
  ])('reads %s', (_, content) => expect(parse(content)).toStrictEqual(job));

  test.each(['4096', '0x1000', '0X1000', '"0x1000"', "'4096'", '4_096', '0x10_00', '04096'])(
    'reads the number %s',
    (numeral) => {
      expect(parse(withStep(`run: { cycles: ${numeral} }`)).steps[1].run.cycles).toBe(4096);
    },
  );

  test('takes a blank optional field as absent, and trims the design', () => {
    const blank = `name:\npriority: null\n${withStep('run: { cycles: 1 }').replace(': d', ': " d "')}`;
    expect(parse(blank)).toEqual({ design: 'd', steps: expect.any(Array) });
  });

  test('a wait compares every bit unless it has a mask', () => {
    const { steps } = parse(withStep('wait: { address: 4, equals: 0x80000000 }'));
    expect(steps[1].wait.mask).toBe(0xffffffff);
  });

  test.each([
    ['write: { address: 2, value: 1 }', '.write.address: 0x2 is not a multiple of 4'],
    ['write: { address: 0x10000, value: 1 }', '.write.address: expected a whole number from'],
    ['write: { address: 0, value: 0x100000000 }', '.write.value: expected a whole number'],
    ['write: { address: 0, value: -1 }', '.write.value: expected a whole number'],
    ['write: { address: 0, value: 0xZZ }', '.write.value: expected a number'],
    ['write: { address: 0, value: "" }', '.write.value: expected a number'],
    ['write: { address: 0 }', '.write.value: is missing'],
    ['write: { adress: 0, value: 1 }', '.write.adress: unknown field'],
    ['run: { cycles: 1.5 }', '.run.cycles: expected a whole number'],
    ['wait: { address: 0, mask: 1, equals: 2 }', '.wait.equals: 0x2 has bits outside the mask'],
    ['digest: { name: a }', '.digest.name: steps[0] already stores'],
    ['digest: { name: __proto__ }', '.digest.name: __proto__ cannot name'],
    ['digest: { name: "a\\0" }', '.digest.name: holds a line break or another control'],
    ['digest: { name: 007 }', '.digest.name: expected text. Put it in quotes'],
    ['sleep: { cycles: 1 }', '.sleep: unknown field'],
    ['{}', ': expected one of write, read'],
    ['{ run: { cycles: 1 }, digest: { name: b } }', ': holds run and digest'],
  ])('explains %s', (step, message) => {
    expect(() => parse(withStep(step))).toThrow(`job.yaml, line 4, steps[1]${message}`);
  });

  test.each([
    ['design: d\nsteps: []', 'line 2, steps: is empty'],
    ['design: d', 'steps: is missing'],
    [`${text}prority: 1`, 'line 9, prority: unknown field'],
    [`${text}colour: red\nversion: 2`, 'line 10, version: this release reads'],
  ])('explains a wrong file, case %#', (content, message) => {
    expect(() => parse(content)).toThrow(message);
  });
});

describe('validateSteps', () => {
  test('drops the unset actions of a step from the wire', () => {
    const steps = validateSteps([{ write: undefined, run: { cycles: 3 }, digest: undefined }]);
    expect(steps).toStrictEqual([{ run: { cycles: 3 } }]);
  });

  test('names the field at fault', () => {
    expect(() => validateSteps([{ read: { address: 1, name: 'a' } }])).toThrow(
      'steps[0].read.address: 0x1 is not',
    );
  });

  test('takes as many steps as the limit, and no more', () => {
    const list = Array(MAX_STEPS).fill({ run: { cycles: 1 } });
    expect(validateSteps(list)).toHaveLength(10_000);
    expect(() => validateSteps([...list, list[0]])).toThrow('limit of 10000 steps');
  });
});
