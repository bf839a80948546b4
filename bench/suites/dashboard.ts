// The fleet page in Chromium, against a real control plane with 10 boards and with 1,000.
import { setTimeout as sleep } from 'node:timers/promises';
import pLimit from 'p-limit';
import type { Browser } from 'playwright-core';
import { AdminClient } from '#sdk';
import { findChromium, launchChromium } from '../browser.js';
import { LightFleet } from '../fleet/light-agents.js';
import { withPostgres } from '../fleet/servers.js';
import { startService, type Service } from '../fleet/service.js';
import type { Suite } from '../measurement.js';

const FEW = 10;
const MANY = 1000;
const VISITS = 7;
const ONLINE_LIMIT_MS = 120_000;

const nameOf = (index: number): string => `b${String(index).padStart(4, '0')}`;
const median = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1];

/** With an empty cache: until the floorplans are drawn, and then until a search shows one board. */
async function visit(browser: Browser, service: Service, boards: number) {
  const page = await browser.newPage();
  const began = performance.now();
  await page.goto(`${service.http}/fleet#token=${service.adminToken}`);
  await page
    .locator('.floorplan[role=img]')
    .nth(FEW - 1)
    .waitFor();
  const drawn = performance.now();
  await page.getByLabel('Search boards').fill(nameOf(boards - 1));
  await page.locator(`article[aria-label=${nameOf(boards - 1)}]:only-child`).waitFor();
  const found = performance.now();
  await page.close();
  return { load: drawn - began, search: found - drawn };
}

async function measure(browser: Browser, boards: number, databaseUrl: string) {
  const service = await startService({ DATABASE_URL: databaseUrl });
  const admin = new AdminClient({ url: service.grpc, token: service.adminToken });
  const fleet = new LightFleet(service.grpc);
  try {
    await pLimit(64).map(Array(boards).keys(), async (index) =>
      fleet.add(await admin.createAgentToken(nameOf(index))),
    );
    fleet.goOnline();
    const deadline = Date.now() + ONLINE_LIMIT_MS;
    while (!(await admin.boards.list()).every(({ online }) => online)) {
      if (Date.now() > deadline) throw new Error('the boards did not come online');
      await sleep(500);
    }
    const visits = [];
    while (visits.length < VISITS) visits.push(await visit(browser, service, boards));
    return {
      load: median(visits.map(({ load }) => load)),
      search: median(visits.map(({ search }) => search)),
    };
  } finally {
    admin.close();
    await fleet.close();
    await service.stop();
  }
}

export const run: Suite = async (report) => {
  if (!findChromium()) return 'it needs chromium';
  const browser = await launchChromium();
  try {
    const few = await withPostgres((url) => measure(browser, FEW, url));
    const many = await withPostgres((url) => measure(browser, MANY, url));
    const names = { load: 'the fleet page drawn', search: 'one board found by search' };
    for (const key of ['load', 'search'] as const) {
      report({
        name: `${names[key]}, with ${MANY} boards online, median of ${VISITS}`,
        unit: 'ms',
        value: many[key],
        baseline: { name: `with ${FEW}`, value: few[key] },
        target: { atMost: 2 },
      });
    }
  } finally {
    await browser.close();
  }
  return undefined;
};
