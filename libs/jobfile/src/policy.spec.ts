import { parseJobFile, validatePolicy } from './index.js';

const parse = (line) =>
  parseJobFile(Buffer.from(`design: d\n${line}\nsteps: [{ run: { cycles: 1 } }]`), 'job.yaml');

test.each([
  ['timeout: 90', { timeout: 90 }],
  ['timeout: "90"', { timeout: 90 }],
  ['timeout: 90s', { timeout: 90 }],
  ['timeout: 10m', { timeout: 600 }],
  ['timeout: 1.5H', { timeout: 5400 }],
  ['timeout: 1h30m', { timeout: 5400 }],
  ['timeout: 1 day 2 hours', { timeout: 93_600 }],
  ['checkpoint: 500ms', { checkpoint: 0.5 }],
  ['checkpoint: 0', { checkpoint: 0 }],
  ['checkpoint:', { checkpoint: undefined }],
  ['priority: urgent', { priority: 'urgent' }],
  ['priority: "7"', { priority: 7 }],
  ['onPreempt: Never', { onPreempt: 'never' }],
])('reads %s', (line, fields) => expect(parse(line)).toMatchObject(fields));

test.each([
  ...['-1', 'soon', '10 months', '1h30', '"1:30"', '1,5h', '.inf', '9999d', 'true'].map((value) => [
    `timeout: ${value}`,
    /line 2, timeout: .*such as 90s/,
  ]),
  ['priority: 1.5', /line 2, priority: .*whole number.*class/],
  ['priority: "1,5"', /line 2, priority: .*whole number.*class/],
  ['onPreempt: kill', /line 2, onPreempt: .*save, restart or never/],
])('refuses %s', (line, message) => expect(() => parse(line)).toThrow(message));

test("a program's policy is held to the same rules", () => {
  expect(validatePolicy({ priority: 'high', timeout: '2m' })).toEqual({
    priority: 'high',
    timeout: 120,
  });
  expect(() => validatePolicy({ checkpoint: NaN })).toThrow(/^checkpoint: expected seconds/);
  expect(() => validatePolicy({ priority: 2 ** 32 })).toThrow(/^priority: /);
});
