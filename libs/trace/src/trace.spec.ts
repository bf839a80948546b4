import { readTrace } from './index.js';

const read = (content, decimal?) => readTrace(Buffer.from(content), 't.csv', decimal);
const JOBS = [
  { submit: 0, duration: 1200.5, priority: 1, tenant: 'Zoë', design: 'a' },
  { submit: 2.25, duration: 30, priority: 10, tenant: 'default', design: 'b' },
];
const HEAD = 'submit,duration,priority,tenant,design';
const PLAIN = `${HEAD}\n0,1200.5,1,Zoë,a\n2.25,30,10,,b\n`;
const SEMICOLONS = PLAIN.replaceAll(',', ';').replaceAll('.', ',');

test.each([
  ['plain', PLAIN],
  ['a byte-order mark and CRLF', `\ufeff${PLAIN.replaceAll('\n', '\r\n')}`],
  ['UTF-16 with tabs', Buffer.from(`\ufeff${PLAIN.replaceAll(',', '\t')}`, 'utf16le')],
  ['Windows-1252', Buffer.from(PLAIN, 'latin1')],
  ['decomposed accents', PLAIN.normalize('NFD')],
  ['semicolons and decimal commas', SEMICOLONS],
  ['thousands by points', SEMICOLONS.replace('1200', '1.200')],
  ['thousands by narrow spaces', SEMICOLONS.replace('1200', '1\u202f200')],
  ['thousands by commas', PLAIN.replace('1200.5', '"1,200.50"')],
  ['an exponent', PLAIN.replace('1200.5', '1.2005E+03')],
  ['a sep= line', `sep=:\n${PLAIN.replaceAll(',', ':')}`],
  ['a title with a stray quote', `"Jobs; by priority, 19 rack\n,,,,\n${PLAIN}`],
  ['other headings', PLAIN.replace(HEAD, ' Submit_Time ,"DURATION\n(s)",Priority,Tenant,Design')],
  ['empty rows and comments', PLAIN.replace('a\n', 'a\n\n,,,,\n  \n# later\n')],
  ['a repeated header', PLAIN.replace('a\n', `a\n${HEAD}\n`)],
  ['a comma after each row', PLAIN.replace(/([ab])\n/g, '$1,\n')],
  [
    'other columns in another order',
    'id,design,note,priority,duration,submit,tenant\n#1,a,"x,\n""y""",1,1200.5,0,Zoë\n#2,b,,10.0,30,2.25',
  ],
])('reads %s', (_, content) => {
  expect(read(content).jobs).toEqual(JOBS);
});

test('keeps tenants that look alike apart, and says so', () => {
  const { jobs, warnings } = read(`${HEAD}\n0,1,2,web\n0,1,2,Web.`);
  expect(jobs.map(({ tenant }) => tenant)).toEqual(['web', 'Web.']);
  expect(warnings).toEqual([expect.stringMatching(/Line 3: "Web." and "web" count as two/)]);
});

test('does not take UTF-8 with a damaged byte for a code page', () => {
  const damaged = Buffer.concat([Buffer.from(`${HEAD}\n0,1,2,Жанна\n0,1,2,`), Buffer.of(0xe9)]);
  expect(() => read(damaged)).toThrow(/line 3: .*not valid UTF-8/);
});

test('warns when it had to assume a code page', () => {
  expect(read(Buffer.from(PLAIN, 'latin1')).warnings).toEqual([expect.stringMatching(/Latin-1/)]);
  expect(read(PLAIN).warnings).toEqual([]);
});

test.each([
  ['submit,duration,priority\n0,1.234,0', undefined, 1.234],
  ['submit,duration,priority\n0.5,"1,234",0', undefined, 1234],
  ['submit;duration;priority\n0,5;1,234;0', undefined, 1.234],
  ['submit;duration;priority\n0,5;1.234;0', undefined, 1234],
  ['submit;duration;priority\n0;0,234;0', undefined, 0.234],
  ['submit;duration;priority\n0;1,234;0', 'comma', 1.234],
  ['submit;duration;priority\n0;1,234;0', 'point', 1234],
])('settles %j with --decimal %s', (content, decimal, duration) => {
  expect(read(content, decimal).jobs[0].duration).toBe(duration);
});

test.each([
  ['', /no header row/],
  ['0,1,2\n', /no header row/],
  [`${HEAD}\n\n`, /has no jobs/],
  ['PK\x03\x04\0', /workbook.*Save it as CSV/],
  [
    'Title\nsubmit,duration (ms),priority\n0,1,2',
    /line 2: .*no duration column.*"duration \(ms\)"/,
  ],
  ['submit,duration,priority,Duration\n0,1,2,3', /columns 2 and 4 are both headed duration/],
  ['submit;duration;priority\n0;1,234;0', /line 2: duration "1,234" is 1234 .* 1.234 .*--decimal/],
  ['submit\tduration\tpriority\n0\t1.234\t0', /line 2: .*--decimal/],
  ['submit;duration;priority\n0,5;1.5;0\n1;1.234;0', /line 3: .*--decimal/],
  ['submit,duration,priority\n0,1,5,2', /line 2: "0,1,5,2" has 4 cells.*quotes/],
  ['submit,duration,priority,tenant\n0,1,2,a\n0,1,5,2,', /line 3: .* has 5 cells/],
  [`T\n${HEAD}\n\n0,1,2,"a\nb"\n0,soon,2`, /line 6: duration "soon" is not a number. Give seconds/],
  [`${HEAD}\n0,1,2\n0,1,2,"a\n1,1,1`, /line 3: .*never closed/],
  [`${HEAD}\n2026-01-02 10:00,1,2`, /submit "2026-01-02 10:00" is not a number/],
  [`${HEAD}\n1700000000000,1,2`, /submit "1700000000000" is not allowed. Give seconds/],
  [`${HEAD}\n0,-1,2`, /duration "-1" is not allowed/],
  [`${HEAD}\n0,1e999,2`, /duration "1e999" is not allowed/],
  [`${HEAD}\n0,0x10,2`, /is not a number/],
  [`${HEAD}\n0,1,2.5`, /priority "2.5" is not allowed. Give a whole number/],
  [`${HEAD}\n0,1`, /line 2: priority is empty/],
])('refuses %j', (content, message) => {
  expect(() => read(content)).toThrow(message);
});
