import { Controller, Get, Headers, HttpStatus, Res } from '@nestjs/common';
import type { Response } from 'express';
import { installedVersion } from '#installation';
import { Leadership } from '../ledger/leadership.js';
import { secret, Settings, settingsSection } from '../runtime/settings.js';
import { hashOf } from '../tenants/secrets.js';
import { Census } from './census.js';
import { Metrics } from './metrics.js';

const SETTINGS = settingsSection({ HOTSEAT_METRICS_TOKEN: secret.optional() });

/** Its token is its own: a scraper should hold no admin's, and must work while Postgres is away. */
@Controller()
export class MetricsController {
  private readonly tokenHash?: string;

  constructor(
    private readonly metrics: Metrics,
    private readonly census: Census,
    private readonly leadership: Leadership,
    settings: Settings,
  ) {
    const token = settings.section(SETTINGS).HOTSEAT_METRICS_TOKEN;
    this.tokenHash = token && hashOf(token);
    metrics.build.set({ version: installedVersion() }, 1);
  }

  @Get('metrics')
  async scrape(@Res() response: Response, @Headers('authorization') header = ''): Promise<void> {
    response.set('Cache-Control', 'no-store');
    if (this.tokenHash && hashOf(header.replace(/^bearer +/i, '')) !== this.tokenHash) {
      response.status(HttpStatus.UNAUTHORIZED).set('WWW-Authenticate', 'Bearer').type('text');
      response.send('Send the value of HOTSEAT_METRICS_TOKEN as a bearer token.\n');
      return;
    }
    await this.census.refresh();
    const { leader, registry } = this.metrics;
    leader.set(this.leadership.term === undefined ? 0 : 1);
    response.set('Content-Type', registry.contentType).end(await registry.metrics());
  }
}
