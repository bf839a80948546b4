import { lfsr } from '#examples';
import { jobOnce } from './stack.js';

/** Above any job that is on the fleet already. */
const PRIORITY = 100;

const button = (within, name) => within.getByRole('button', { name, exact: true });
const dialogOf = (page) => page.getByRole('dialog');

async function confirm(page, verb) {
  await button(dialogOf(page), verb).click();
  await dialogOf(page).waitFor({ state: 'detached' });
}

async function controlJob(page, stack, client) {
  const { id } = await client.openSession({ design: 'lfsr', name: 'mover', priority: PRIORITY });
  const shown = (state) => page.getByRole('status', { name: 'State' }).getByText(state).waitFor();
  await page.goto(`${stack.http}/jobs?search=move&state=unfinished`);
  await page.getByRole('link', { name: 'mover' }).click();
  await shown('running');

  await button(page, 'Suspend mover').click();
  await confirm(page, 'Suspend');
  await shown('suspended');
  expect(await client.getJob(id)).toMatchObject({ state: 'suspended', held: true });
  await page.getByRole('row', { name: /^save .* read [<\d]/ }).waitFor();

  await button(page, 'Resume mover').click();
  await confirm(page, 'Resume');
  await shown('running');

  const from = await client.getJob(id);
  const other = (await stack.admin.boards.list()).find(({ name }) => name !== from.board);
  const to = { board: other.name, slot: other.slots.at(-1).name };
  await button(page, 'Migrate mover').click();
  const destination = page.getByLabel('Destination');
  await destination.selectOption(`${to.board}/${to.slot}`);
  expect(await destination.innerText()).not.toContain(`${from.board}/${from.slot}`);
  await confirm(page, 'Migrate');
  const moved = await jobOnce(
    client,
    id,
    (job) => job.state === 'running' && job.board !== from.board,
  );
  expect(moved).toMatchObject(to);

  await button(page, 'Cancel job mover').click();
  await confirm(page, 'Cancel job');
  await shown('cancelled');
  expect((await client.getJob(id)).reason).toBe('cancelled by an admin');
}

async function showRefusal(page, stack, client) {
  const { id } = await client.submit({
    design: 'lfsr',
    name: 'late',
    steps: [{ run: { cycles: 2 ** 50 } }],
  });
  await page.goto(`${stack.http}/jobs/${id}`);
  await button(page, 'Suspend late').click();
  await client.cancel(id);
  const refusal = await client.suspend(id).catch(({ message }) => message);
  await button(dialogOf(page), 'Suspend').click();
  expect(await dialogOf(page).getByRole('alert').innerText()).toBe(refusal);
}

async function issueAndRevoke(page, stack) {
  await page.goto(`${stack.http}/tenants`);
  await button(page, 'Issue token').click();
  await dialogOf(page).getByLabel('Tenant', { exact: true }).fill('carol');
  await dialogOf(page).getByLabel('Label').fill('nightly');
  await page.keyboard.press('Enter');
  const token = await page.getByLabel('New token').inputValue();
  const identity = () =>
    fetch(`${stack.http}/api/v1/identity`, { headers: { authorization: `Bearer ${token}` } });
  expect(await (await identity()).json()).toMatchObject({ holder: 'carol', label: 'nightly' });
  await confirm(page, 'Done');
  expect(await page.content()).not.toContain(token);

  await button(page, 'Revoke token nightly of carol').click();
  await confirm(page, 'Revoke');
  expect((await identity()).status).toBe(401);
}

/** Takes each action on a job and a token, in a page that an admin has signed in to. */
export async function exerciseActions(page, stack) {
  const { client } = await stack.tenant('carol', { maxPriority: PRIORITY });
  await client.pushDesign('lfsr', [lfsr.package]);
  await controlJob(page, stack, client);
  await showRefusal(page, stack, client);
  await issueAndRevoke(page, stack);
}
