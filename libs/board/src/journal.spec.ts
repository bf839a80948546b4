import { setImmediate as turn } from 'node:timers/promises';
import { Execution, proveProgress } from './index.js';
import { BUILD, REGISTERS, timerSlot } from './timer.fixture.js';

const steps = [
  { write: { address: REGISTERS.alarm, value: 2600 } },
  { run: { cycles: 2500 } },
  { read: { address: REGISTERS.now, name: 'early' } },
  { wait: { address: REGISTERS.rung, mask: 0x80000000, equals: 0x80000000 } },
  { read: { address: REGISTERS.now, name: 'late' } },
  { read: { address: REGISTERS.writes, name: 'writes' } },
];

function memoryJournal() {
  const journal = {
    text: '',
    replace: (text) => (journal.text = text),
    append: (text) => (journal.text += text),
  };
  return journal;
}

/** The slot as a process sees it that dies just before, or just after, its `last`th access. */
function mortal(slot, last, died) {
  let moments = 0;
  const survive = () => (++moments === last ? new Promise(died) : undefined);
  const access = ([name, method]) => [
    name,
    async (...values) => {
      await survive();
      const value = await method(...values);
      await survive();
      return value;
    },
  ];
  return { ...slot, registers: Object.fromEntries(Object.entries(slot.registers).map(access)) };
}

async function undisturbed() {
  const slot = timerSlot();
  const { execution } = await Execution.begin(slot, BUILD, { steps });
  return { outcome: await execution.run(), log: slot.log };
}

test('whenever its process dies, a job is adopted to the cycle or not at all', async () => {
  const reference = await undisturbed();
  const fates = { adopted: 0, givenUp: 0 };
  for (let last = 1; ; last++) {
    const slot = timerSlot();
    const journal = memoryJournal();
    const ended = await new Promise((resolve) => {
      const dying = mortal(slot, last, () => resolve(false));
      void Execution.begin(dying, BUILD, { steps, journal })
        .then(({ execution }) => execution.run())
        .then(resolve);
    });
    if (ended) break;
    const progress = proveProgress(`${journal.text}{"cut sho`, await slot.registers.cycles());
    fates[progress ? 'adopted' : 'givenUp']++;
    if (!progress) continue;
    const outcome = await Execution.adopt(slot, BUILD, { steps, journal }, progress).run();
    expect({ outcome, log: slot.log }).toEqual(reference);
  }
  // Unprovable: two moments in the load, and three between each bus access and the next entry.
  expect(fates.givenUp).toBe(2 + 3 * reference.log.length);
  expect(fates.adopted).toBeGreaterThan(fates.givenUp);
});

test('a checkpoint is unprovable while it reads, and stands in for the slot while it writes', async () => {
  const slot = timerSlot();
  const journal = memoryJournal();
  const proofs = [];
  const proving =
    (method) =>
    async (...values) => {
      proofs.push(proveProgress(journal.text, await slot.registers.cycles()));
      return method(...values);
    };
  const watched = { ...slot, save: proving(slot.save), restore: proving(slot.restore) };
  const { execution } = await Execution.begin(watched, BUILD, { steps, journal });
  const running = execution.run();
  await turn();
  await execution.checkpoint(() => undefined);
  expect(proofs).toEqual([undefined, 'restoring']);
  expect({ outcome: await running, log: slot.log }).toEqual(await undisturbed());
});

test('the journal of a long job stays short, and keeps every result', async () => {
  const slot = timerSlot();
  const journal = memoryJournal();
  const reads = Array.from({ length: 2500 }, (_, at) => ({
    read: { address: REGISTERS.now, name: `r${at}` },
  }));
  const { execution } = await Execution.begin(slot, BUILD, { steps: reads, journal });
  const { results, cycles } = await execution.run();
  expect(journal.text.split('\n').length).toBeLessThan(1000);
  expect(proveProgress(journal.text, cycles).job.results).toEqual(Object.entries(results));
  expect(proveProgress(journal.text, cycles + 1)).toBeUndefined();
});
