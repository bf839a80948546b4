import { Injectable } from '@nestjs/common';
import { v7 as uuid } from 'uuid';
import { HotseatError } from '#errors';
import { validateSteps } from '#jobfile';
import { storable } from '../database/names.js';
import { DesignsService } from '../designs/designs.service.js';
import { Ledger } from '../ledger/ledger.js';
import type { JobRecord } from '../ledger/records.js';
import { TenantsService } from '../tenants/tenants.service.js';

const MAX_NAME = 200;

export interface Submission {
  design: string;
  priority: number;
  name: string;
  steps: unknown[];
  session: boolean;
}

const FRESH = {
  version: -1,
  state: 'queued',
  held: false,
  migration: null,
  slotId: null,
  buildDigest: null,
  snapshotId: null,
  preemptions: 0,
  failedStarts: 0,
  cycles: 0,
  results: {},
  reason: '',
  waitReason: '',
  eventCount: 0,
  startedAt: null,
  finishedAt: null,
} satisfies Partial<JobRecord>;

function refuse(message: string): never {
  throw new HotseatError('invalid-input', message);
}

@Injectable()
export class SubmissionService {
  constructor(
    private readonly ledger: Ledger,
    private readonly designs: DesignsService,
    private readonly tenants: TenantsService,
  ) {}

  /** Returns the new job's id. It is bound to the digest that the design's name points at now. */
  async submit(tenantId: string, submission: Submission): Promise<string> {
    const { priority, session } = submission;
    if (submission.name.length > MAX_NAME) refuse(`name must be at most ${MAX_NAME} characters.`);
    if (session && submission.steps.length > 0) refuse('steps must be empty for a session.');
    const steps = session ? [] : validateSteps(submission.steps);
    const [tenant, design] = await Promise.all([
      this.tenants.get(tenantId),
      this.designs.find(tenantId, submission.design),
    ]);
    if (priority < 0 || priority > tenant.maxPriority) {
      refuse(
        `priority ${priority} is outside the range of tenant ${tenant.name}, 0 to ${tenant.maxPriority}.`,
      );
    }
    if (!design.preemptible && steps.some((step) => 'digest' in step)) {
      const message =
        'a digest step reads all state, and this design has buried state. Remove the step.';
      throw new HotseatError('refused', message);
    }
    const id = uuid();
    const name = storable(submission.name);
    const facts = {
      id,
      tenantId,
      name,
      priority,
      session,
      designId: design.id,
      designName: design.name,
    };
    await this.ledger.change({}, (draft) => {
      const job: JobRecord = { ...FRESH, ...facts, submittedAt: draft.now };
      draft.addJob(job, steps);
      draft.record(job, 'submitted', `submitted at priority ${priority}`);
    });
    return id;
  }
}
