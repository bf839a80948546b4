import { Injectable } from '@nestjs/common';
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';

const SHORT_SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60];
const WAIT_SECONDS = [0.01, 0.05, 0.25, 1, 5, 15, 60, 300, 900, 3600, 14_400, 86_400];

/** Every metric of ours. A label's values come from a fixed set, and never from a tenant. */
@Injectable()
export class Metrics {
  readonly registry = new Registry();

  readonly jobs = this.gauge('jobs', 'Jobs that have not ended.', ['state']);
  readonly slots = this.gauge('slots', 'Slots of the fleet.', ['state']);
  readonly boards = this.gauge('boards', 'Boards, online or offline.', ['state']);
  readonly quarantined = this.gauge('slots_quarantined', 'Slots that are in quarantine.');
  readonly pending = this.gauge('operations_pending', 'Operations that have not ended.');
  readonly longestWait = this.gauge(
    'longest_wait_seconds',
    'How long the job that has waited longest for a slot has waited.',
  );
  readonly censusOk = this.gauge('census_ok', '1 if the fleet could be counted for this scrape.');
  readonly leader = this.gauge('leader', '1 if this replica plans.');
  readonly build = this.gauge('build_info', 'Always 1.', ['version']);

  readonly events = this.counter('job_events_total', "Events in jobs' histories.", ['kind']);
  readonly preemptions = this.counter('preemptions_total', 'Jobs told to leave their slots.', [
    'cause',
    'how',
  ]);
  readonly operations = this.counter('operations_total', 'Operations that have ended.', [
    'kind',
    'outcome',
  ]);
  readonly failures = this.counter('operation_failures_total', 'Failed tries of operations.', [
    'code',
  ]);
  readonly calls = this.counter('calls_total', 'Calls by gRPC and REST.', ['method', 'outcome']);

  readonly wait = this.histogram(
    'job_wait_seconds',
    'From wanting a slot to being given one.',
    ['start'],
    WAIT_SECONDS,
  );
  readonly operationTime = this.histogram(
    'operation_seconds',
    'From ordering an operation to recording it as done.',
    ['kind'],
  );
  readonly phaseTime = this.histogram(
    'operation_phase_seconds',
    'Phases of operations, as agents time them.',
    ['kind', 'phase'],
  );
  readonly planTime = this.histogram('planning_seconds', 'One pass of the planner.');
  readonly callTime = this.histogram('call_seconds', 'Calls with a single answer.', ['method']);

  constructor() {
    collectDefaultMetrics({ register: this.registry });
  }

  private gauge<Label extends string = never>(name: string, help: string, labels: Label[] = []) {
    return new Gauge(this.described(name, help, labels));
  }

  private counter<Label extends string>(name: string, help: string, labels: Label[]) {
    return new Counter(this.described(name, help, labels));
  }

  private histogram<Label extends string = never>(
    name: string,
    help: string,
    labels: Label[] = [],
    buckets = SHORT_SECONDS,
  ) {
    return new Histogram({ ...this.described(name, help, labels), buckets });
  }

  private described<Label extends string>(name: string, help: string, labelNames: Label[]) {
    return { name: `hotseat_${name}`, help, labelNames, registers: [this.registry] };
  }
}
