import { AxeBuilder } from '@axe-core/playwright';
import { lfsr } from '#examples';
import { launchChromium } from '../bench/browser.js';
import { exerciseActions } from './support/dashboard-actions.js';
import { describeWith } from './support/prerequisites.js';
import { eventually, startStack } from './support/stack.js';

const HTML_NAME = '<img src=x onerror=alert(1)>';

describeWith(['chromium'], 'the dashboard, in Chromium', () => {
  let stack, alice, bob, browser, context, page, victim, urgent;
  const sessions = [];
  const requests = [];
  const complaints = [];

  beforeAll(async () => {
    [stack, browser] = await Promise.all([
      startStack({ env: { HOTSEAT_MIN_RUN_SECONDS: '0' } }),
      launchChromium(),
    ]);
    [alice, bob] = [await stack.tenant('alice'), await stack.tenant('bob', { maxPriority: 9 })];
    for (const { client } of [alice, bob]) await client.pushDesign('lfsr', [lfsr.package]);
    context = await browser.newContext({ reducedMotion: 'reduce', colorScheme: 'light' });
    context.setDefaultTimeout(60_000);
    context.on('request', (request) => requests.push(request.url()));
    page = await context.newPage();
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('console', (message) => {
      if (/Content.Security.Policy/i.test(message.text())) complaints.push(message.text());
    });
  });
  afterAll(async () => {
    await browser?.close();
    await stack?.stop();
  });

  const button = (name) => page.getByRole('button', { name, exact: true });
  const heading = (name) => page.getByRole('heading', { name, level: 1 });
  const menu = () => page.getByRole('navigation', { name: 'Pages', exact: true });
  const visit = async (name) => {
    await menu().getByRole('link', { name }).click();
    await heading(name).waitFor();
  };
  const open = (tenant, name, priority) =>
    tenant.client.openSession({ design: 'lfsr', name, priority });
  const rowOf = ({ board, slot }) =>
    page
      .getByRole('table', { name: `Slots of ${board}` })
      .getByRole('row', { name: new RegExp(`^${slot} `) });

  async function violations() {
    await page.getByRole('status', { name: 'Loading' }).first().waitFor({ state: 'detached' });
    const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
    return violations.flatMap(({ id, nodes }) =>
      nodes.map(({ html, failureSummary }) => `${page.url()} ${id}: ${html} ${failureSummary}`),
    );
  }

  test('only a browser gets the page at a deep link, and it comes with a strict policy', async () => {
    const get = (path, accept) => fetch(stack.http + path, { headers: { accept } });
    const deep = await get('/jobs/1', 'text/html');
    expect(deep.status).toBe(200);
    expect(deep.headers.get('content-security-policy')).toMatch(/^default-src 'none'/);
    expect(deep.headers.get('content-security-policy')).not.toMatch(/unsafe|\*|http/);
    expect((await get('/healthzz', '*/*')).status).toBe(404);
    for (const path of ['/api/v1/nothing', '/assets/gone.js'])
      expect((await get(path, 'text/html')).status).toBe(404);
  });

  test('the form refuses a wrong token, and takes a right one to the page that was asked for', async () => {
    await page.goto(`${stack.http}/timeline`);
    await page.getByLabel('Token').fill('wrong');
    await page.keyboard.press('Enter');
    await page.getByRole('alert').getByText('That token is wrong').waitFor();
    expect(await violations()).toEqual([]);
    await page.getByLabel('Token').fill(stack.adminToken);
    await page.keyboard.press('Enter');
    await page.getByText('Nothing ran in this period').waitFor();
    await button('Sign out').click();
    await heading('Sign in').waitFor();
    expect(await page.evaluate('JSON.stringify([sessionStorage, localStorage])')).not.toContain(
      stack.adminToken,
    );
  });

  test('a link signs in, and leaves no token in the address', async () => {
    await page.goto(`${stack.http}/#token=${stack.adminToken}`);
    await heading('Fleet').waitFor();
    await page.getByRole('status', { name: 'Connection' }).getByText('live').waitFor();
    expect(page.url()).toBe(`${stack.http}/fleet`);
  });

  test('a preemption appears live, and a name that holds HTML stays text', async () => {
    // With the page's polling stopped, only the stream of events can bring the news.
    await page.addInitScript('window.setInterval = () => 0');
    await page.reload();
    const slots = (await stack.admin.boards.list()).flatMap((board) => board.slots);
    while (sessions.length < slots.length - 1) sessions.push(await open(bob, 'steady', 5));
    victim = await open(alice, HTML_NAME, 0);
    const place = await alice.client.getJob(victim.id);
    await rowOf(place).getByText(HTML_NAME).waitFor();
    expect(await page.locator('main img').count()).toBe(0);

    urgent = await open(bob, 'urgent', 9);
    await rowOf(place).getByText('urgent').waitFor();
    expect(await rowOf(place).innerText()).toContain('bob');
    expect(await page.getByText(HTML_NAME).count()).toBe(0);
  });

  test('the timeline shows the save, the move and the restore, by keyboard too', async () => {
    await visit('Timeline');
    await page.getByRole('radiogroup').getByText('15 min').click();
    const mark = (kind) => page.getByRole('link', { name: `${kind} of ${HTML_NAME}` });
    await mark('Save').waitFor();
    await sessions.shift().close();
    await mark('Restore').waitFor();
    await page.locator('.move').waitFor({ state: 'attached' });

    const { board, slot } = await alice.client.getJob(victim.id);
    await mark('Save').focus();
    expect(await page.getByRole('tooltip').innerText()).toContain(`resumed on ${board} ${slot}`);
    await page.keyboard.press('ArrowLeft');
    expect(await page.getByRole('tooltip').innerText()).toContain(`Run of ${HTML_NAME}`);
    await page.keyboard.press('Enter');
    await page.waitForURL(`**/jobs/${victim.id}`);
    await heading(HTML_NAME).waitFor();
    expect(await page.locator('main img').count()).toBe(0);
  });

  test('a board is drained only once that is confirmed, and can be uncordoned', async () => {
    const { board } = await bob.client.getJob(urgent.id);
    await visit('Fleet');
    await button(`Drain ${board}`).click();
    await button('Go back').click();
    expect((await stack.admin.boards.get(board)).cordoned).toBe(false);

    await button(`Drain ${board}`).click();
    await button('Drain').waitFor();
    expect(await violations()).toEqual([]);
    await button('Drain').click();
    const card = page.getByRole('article', { name: board });
    await card.getByText('drained').waitFor();
    const drained = await stack.admin.boards.get(board);
    expect(drained.cordoned).toBe(true);
    expect(drained.slots.filter(({ jobId }) => jobId)).toEqual([]);

    await button(`Uncordon ${board}`).click();
    await button('Uncordon').click();
    await card.getByText('online').waitFor();
  });

  test('search narrows the fleet', async () => {
    const [first, second] = await stack.admin.boards.list();
    await page.getByLabel('Search boards').fill(second.name.slice(1).toUpperCase());
    await page.getByRole('article', { name: first.name }).waitFor({ state: 'detached' });
    expect(await page.getByRole('heading', { level: 2 }).allInnerTexts()).toEqual([second.name]);
  });

  test('a quota is edited', async () => {
    await visit('Tenants');
    await button('Edit quota of alice').click();
    await page.getByLabel('Maximum slots').fill('4');
    await button('Save').click();
    await page.getByText('The quota of alice is saved').waitFor();
    const headers = { authorization: `Bearer ${stack.adminToken}` };
    const answer = await fetch(`${stack.http}/api/v1/tenants/alice`, { headers });
    expect((await answer.json()).quota.maxSlots).toBe(4);
  });

  test('jobs are controlled, and tokens issued and revoked', () => exerciseActions(page, stack));

  test('every page passes axe in both themes', async () => {
    const names = await menu().getByRole('link').allInnerTexts();
    expect(names).toHaveLength(7);
    const paths = [...names.map((name) => `/${name.toLowerCase()}`), `/jobs/${victim.id}`];
    const found = [];
    for (const path of paths) {
      await page.goto(`${stack.http}${path}?window=900`);
      await heading().waitFor();
      for (const theme of ['dark', 'light']) {
        await button(`Use the ${theme} theme`).click();
        await page.locator(`html[data-mantine-color-scheme=${theme}]`).waitFor();
        found.push(...(await violations()));
      }
      expect(await page.locator('main').getByText('Try again').count()).toBe(0);
    }
    expect(found).toEqual([]);
  }, 300_000);

  test('a broken stream of events is shown, and opened again', async () => {
    const connection = page.getByRole('status', { name: 'Connection' });
    await page.route('**/api/v1/events', (route) => route.abort());
    await page.reload();
    await connection.getByText('reconnecting').waitFor();
    await page.unrouteAll();
    await eventually(async () => (await connection.innerText()) === 'live');
  });

  test("a tenant's token shows that tenant's jobs and no fleet", async () => {
    await page.goto(`${stack.http}/timeline?window=900#token=${alice.token}`);
    await page.getByRole('banner').getByText('alice').waitFor();
    await page
      .getByRole('link', { name: `Save of ${HTML_NAME}` })
      .first()
      .waitFor();
    const marks = await page.locator('.mark').evaluateAll((all) => all.map((it) => it.ariaLabel));
    expect(marks.join()).not.toMatch(/bob|urgent|steady/);
    expect(await menu().innerText()).not.toMatch(/Fleet|Autoscaler|Audit/);
  });

  test('all along, nothing was asked of another origin, and nothing threw or broke the policy', () => {
    expect(new Set(requests.map((url) => new URL(url).origin))).toEqual(new Set([stack.http]));
    expect(complaints).toEqual([]);
  });
});
