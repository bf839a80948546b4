import { Mailbox } from './mailbox.js';

const open = new AbortController().signal;

test('a reader who falls behind gets the overflow mark, and then what came after it', async () => {
  const mailbox = new Mailbox(3, 'refetch');
  expect(await mailbox.take(0, open)).toEqual(['refetch']);
  mailbox.put([1, 2, 3]);
  mailbox.put([4]);
  mailbox.put([5]);
  expect(await mailbox.take(0, open)).toEqual(['refetch', 5]);
});

test('a wait ends with an item, with an abort, or when patience runs out', async () => {
  const mailbox = new Mailbox(3, 'refetch');
  await mailbox.take(0, open);
  const waiting = mailbox.take(1e9, open);
  mailbox.put([1]);
  expect(await waiting).toEqual([1]);
  expect(await mailbox.take(1e9, AbortSignal.timeout(1))).toEqual([]);
  expect(await mailbox.take(1, open)).toEqual([]);
});
