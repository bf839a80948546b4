import { setTimeout as sleep } from 'node:timers/promises';
import { design, emulate, load } from '../two-slots.fixture.js';

test('an expired watchdog holds steps and refuses the bus, and arming it loses nothing', async () => {
  const [board, reference] = [emulate(), emulate()];
  const [slot, other] = [await load(board, design('a')), await load(reference, design('a'))];
  const step = slot.step(5000);
  await board.armWatchdog(0);
  const held = await slot.cycles();
  await sleep(20);
  await expect(slot.write(0x10, 7)).rejects.toMatchObject({ code: 'fenced' });
  expect(await slot.cycles()).toBe(held);

  await board.armWatchdog(Infinity);
  expect(await step).toBe(await other.step(5000));
  expect(await slot.read(0)).toBe(await other.read(0));
});
