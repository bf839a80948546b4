// Runs the suites named on the command line, or all of them. Exits 1 if a target is missed.
import { readdirSync } from 'node:fs';
import type { Measurement, Suite } from './measurement.js';

const figure = (value: number): string =>
  value
    .toLocaleString('en-US', { maximumSignificantDigits: value >= 1000 ? 12 : 3 })
    .replace(/(,\d{3})\.\d+$/, '$1');

function print({ name, unit, value, baseline, target }: Measurement): void {
  const ratio = value / baseline.value;
  let verdict = '';
  if (target) {
    const met = 'atMost' in target ? ratio <= target.atMost : ratio >= target.atLeast;
    const bound = 'atMost' in target ? `at most ${target.atMost}` : `at least ${target.atLeast}`;
    verdict = ` (target ${bound}: ${met ? 'met' : 'MISSED'})`;
    if (!met) process.exitCode = 1;
  }
  console.log(`  ${name}: ${figure(value)} ${unit}`);
  console.log(`    ${baseline.name}: ${figure(baseline.value)}; ratio ${figure(ratio)}${verdict}`);
}

const folder = new URL('suites/', import.meta.url);
const all = readdirSync(folder).map((file) => file.replace(/\.js$/, ''));
const chosen = process.argv.length > 2 ? process.argv.slice(2) : all;
for (const name of chosen) {
  if (!all.includes(name)) {
    console.error(`There is no suite "${name}". Choose from: ${all.join(', ')}.`);
    process.exit(2);
  }
  console.log(name);
  const { run } = (await import(new URL(`${name}.js`, folder).href)) as { run: Suite };
  const skipped = await run(print);
  if (skipped) console.log(`  skipped: ${skipped}`);
}
