import { Injectable } from '@nestjs/common';
import { hasCode, HotseatError } from '#errors';
import { AuditLog } from '../audit/audit-log.js';
import { detailOf, objectOf } from '../audit/subjects.js';
import { Metrics } from '../metrics/metrics.js';
import { Lifecycle } from '../runtime/lifecycle.js';
import type { Call, Role } from './caller.js';
import { endOf, type Grant } from './grant.js';
import { Grants } from './grants.js';
import { Passage } from './passage.js';
import { RateLimits } from './rate-limits.js';

/** What an API declares about one of its methods. */
export interface Rule {
  /** Its name in the audit log. */
  action: string;
  roles: readonly Role[];
  /** Refusals for want of a role or a valid token are audited whatever this says. */
  audit: boolean;
}

/** What a transport knows of a call. */
export interface Arrival {
  /** The bearer token, or empty. */
  token: string;
  /** Aborts when the caller goes away. */
  signal: AbortSignal;
}

type Handle<Request, Result> = (request: Request, call: Call) => Result;

const BURST_SECONDS = 2;

const stopping = (): HotseatError =>
  new HotseatError('unavailable', 'this replica is shutting down. Try again shortly.');

function requireRole({ role }: Grant, roles: readonly Role[]): void {
  if (roles.includes(role)) return;
  const remedy = roles.includes('tenant')
    ? ' An admin makes one with "hotseat tenant create NAME".'
    : '';
  throw new HotseatError(
    'forbidden',
    `this call needs a token of role ${roles.join(' or ')}, and this one's role is ${role}.${remedy}`,
  );
}

/** What every call passes through, whichever API it came by: token, role, rate, handler, audit. */
@Injectable()
export class Gate {
  private readonly rates = new RateLimits();
  private readonly streams = new Set<Passage>();
  private draining = false;

  constructor(
    private readonly grants: Grants,
    private readonly audit: AuditLog,
    private readonly metrics: Metrics,
    lifecycle: Lifecycle,
  ) {
    lifecycle.onDrain(() => {
      this.draining = true;
      for (const passage of this.streams) passage.end(stopping());
    });
  }

  async call<Request, Result>(
    rule: Rule,
    request: Request,
    arrival: Arrival,
    handle: Handle<Request, Result>,
  ): Promise<Result> {
    const began = performance.now();
    const passage = await this.admit(rule, request, arrival);
    try {
      const response = await handle(request, passage);
      if (rule.audit) await this.succeeded(rule, passage.identity, request, response);
      this.metrics.calls.inc({ method: rule.action, outcome: 'ok' });
      return response;
    } catch (error) {
      throw this.failed(rule, passage.identity, request, passage.ended ?? error);
    } finally {
      passage.close();
      this.metrics.callTime.observe({ method: rule.action }, (performance.now() - began) / 1000);
    }
  }

  async *stream<Request, Item>(
    rule: Rule,
    request: Request,
    arrival: Arrival,
    handle: Handle<Request, AsyncIterable<Item>>,
  ): AsyncIterable<Item> {
    const passage = await this.admit(rule, request, arrival);
    passage.watch();
    if (passage.caller.role !== 'agent') this.streams.add(passage);
    let failed = false;
    try {
      for await (const item of handle(request, passage)) {
        if (passage.ended) break;
        yield item;
      }
      if (passage.ended) throw passage.ended;
      if (rule.audit) await this.succeeded(rule, passage.identity, request, undefined);
    } catch (error) {
      failed = true;
      throw this.failed(rule, passage.identity, request, passage.ended ?? error);
    } finally {
      // A caller who leaves a stream ends it here, without an error.
      if (!failed) this.metrics.calls.inc({ method: rule.action, outcome: 'ok' });
      this.streams.delete(passage);
      passage.close();
    }
  }

  private async admit(rule: Rule, request: unknown, arrival: Arrival): Promise<Passage> {
    let grant: Grant | undefined;
    try {
      grant = await this.grants.find(arrival.token);
      const ended = endOf(grant);
      if (ended) throw ended;
      this.grants.noteUse(grant);
      requireRole(grant, rule.roles);
      // Agents are served to the last, since a load under way has to fetch its build.
      if (this.draining && grant.role !== 'agent') throw stopping();
      this.requireRate(grant);
      return new Passage(grant, this.grants, arrival);
    } catch (error) {
      throw this.failed(rule, grant, request, error);
    }
  }

  private requireRate({ holder, callsPerSecond }: Grant): void {
    if (callsPerSecond === null) return;
    const burst = Math.max(1, callsPerSecond * BURST_SECONDS);
    const waitMs = this.rates.take(holder, callsPerSecond, burst);
    if (waitMs === 0) return;
    throw new HotseatError(
      'rate-limited',
      `tenant ${holder} may make ${callsPerSecond} calls a second. Try again in ${waitMs} ms, or ask an admin to raise callsPerSecond.`,
    );
  }

  /** An admin's changes are few and weighty, so each waits for its entry to be written. */
  private async succeeded(rule: Rule, who: Grant, request: unknown, response: unknown) {
    this.record(rule, who, request, response, 'ok');
    if (who.role === 'admin') await this.audit.settle();
  }

  private failed(rule: Rule, who: Grant | undefined, request: unknown, error: unknown): unknown {
    const outcome = error instanceof HotseatError ? error.code : 'internal';
    this.metrics.calls.inc({ method: rule.action, outcome });
    if (rule.audit || hasCode(error, 'unauthenticated', 'forbidden')) {
      this.record(rule, who, request, undefined, outcome);
    }
    return error;
  }

  private record(
    { action, roles }: Rule,
    who: Grant | undefined,
    request: unknown,
    response: unknown,
    outcome: string,
  ): void {
    const administers = who?.role === 'admin' && roles.every((role) => role === 'admin');
    this.audit.record({
      role: who?.role ?? '',
      actor: who ? who.holder || who.role : '',
      tokenId: who?.tokenId ?? '',
      action,
      object: objectOf(request, response),
      detail: administers ? detailOf(request) : '',
      outcome,
    });
  }
}
