import { Injectable } from '@nestjs/common';
import { Lifecycle } from './lifecycle.js';
import { Log } from './log.js';
import { within } from './within.js';

const CHECK_LIMIT_MS = 2000;
/** A look that has hung for this long is on a dead connection, and a new one may do better. */
const ABANDON_MS = 15_000;

interface Check {
  look: () => Promise<unknown>;
  /** Probes share it, so that they cannot pile up behind a service that is away. */
  underWay?: Promise<unknown>;
  failing: boolean;
}

export interface Verdict {
  status: 'ready' | 'unready' | 'starting' | 'stopping';
  checks: Record<string, 'ok' | 'failed'>;
}

/** Whether this replica can do its work now. Causes go to the log, since anyone may ask. */
@Injectable()
export class Readiness {
  private readonly checks = new Map<string, Check>();

  constructor(
    private readonly lifecycle: Lifecycle,
    private readonly log: Log,
  ) {}

  require(name: string, look: Check['look']): void {
    this.checks.set(name, { look, failing: false });
  }

  async verdict(): Promise<Verdict> {
    const { phase } = this.lifecycle;
    if (phase !== 'serving') return { status: phase, checks: {} };
    const results = await Promise.all(
      [...this.checks].map(async ([name, check]) => [name, await this.run(name, check)] as const),
    );
    const ready = results.every(([, result]) => result === 'ok');
    return { status: ready ? 'ready' : 'unready', checks: Object.fromEntries(results) };
  }

  private async run(name: string, check: Check): Promise<'ok' | 'failed'> {
    check.underWay ??= within(ABANDON_MS, check.look()).finally(() => (check.underWay = undefined));
    try {
      await within(CHECK_LIMIT_MS, check.underWay);
      if (check.failing) this.log.info({ check: name }, 'a readiness check passes again');
      check.failing = false;
      return 'ok';
    } catch (err) {
      if (!check.failing) this.log.warn({ check: name, err }, 'a readiness check failed');
      check.failing = true;
      return 'failed';
    }
  }
}
