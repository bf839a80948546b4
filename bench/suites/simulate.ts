// A replay of 100,000 jobs that all wait at once, against the same jobs spread out in time.
import { simulate, switchCosts } from '#scheduler';
import type { Suite } from '../measurement.js';

const JOBS = 100_000;
const SLOTS = 8;

function replaySeconds(secondsApart: number): number {
  const trace = Array.from({ length: JOBS }, (_, index) => ({
    submit: index * secondsApart,
    duration: 1 + ((index * 37) % 59),
    priority: index % 3,
    tenant: `tenant-${index % 5}`,
    design: `design-${index % 7}`,
  }));
  const start = performance.now();
  const policies = simulate(trace, {
    slots: SLOTS,
    slotsPerBoard: 4,
    costs: switchCosts('pcap', 400, 40),
    minRunSeconds: 1,
    timeSliceSeconds: null,
    headroom: null,
  });
  if (Object.values(policies).some(({ completed }) => completed !== JOBS)) {
    throw new Error('A replay left jobs unfinished.');
  }
  return (performance.now() - start) / 1000;
}

export const run: Suite = (report) => {
  report({
    name: `100,000 jobs submitted at once to ${SLOTS} slots, under three policies`,
    unit: 's',
    baseline: { name: 'The same jobs arriving at 75% load', value: replaySeconds(5) },
    value: replaySeconds(0),
    target: { atMost: 5 },
  });
  return Promise.resolve(undefined);
};
