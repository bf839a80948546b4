import { Injectable } from '@nestjs/common';
import { HotseatError } from '#errors';
import { jobStateFromWire, jobStateToWire, resultsToWire } from '#protocol';
import { TenantServiceDefinition, wire } from '#protocol';
import { placeOf } from '../ledger/records.js';
import { Rpc, type Call } from '../rpc/rpc.decorator.js';
import type { TenantCaller, UserCaller } from '../tenants/caller.js';
import { JobControlService } from './job-control.service.js';
import { JobQueriesService, type JobSummary } from './job-queries.service.js';
import { SessionsService } from './sessions.service.js';
import { SubmissionService } from './submission.service.js';

const { methods } = TenantServiceDefinition;

const ON_PREEMPT = {
  save: wire.OnPreempt.SAVE,
  restart: wire.OnPreempt.RESTART,
  never: wire.OnPreempt.NEVER,
} as const;

function onPreemptOf(given: wire.OnPreempt): keyof typeof ON_PREEMPT | undefined {
  const known = (['save', 'restart', 'never'] as const).find((name) => ON_PREEMPT[name] === given);
  if (known || given === wire.OnPreempt.UNSPECIFIED) return known;
  throw new HotseatError('invalid-input', 'onPreempt must be save, restart or never.');
}

const toWire = (job: JobSummary): wire.Job => ({
  ...job,
  state: jobStateToWire(job.state),
  results: resultsToWire(job.results),
  onPreempt: ON_PREEMPT[job.onPreempt],
});

@Injectable()
export class JobsRpc {
  constructor(
    private readonly submission: SubmissionService,
    private readonly queries: JobQueriesService,
    private readonly control: JobControlService,
    private readonly sessions: SessionsService,
  ) {}

  @Rpc(methods.submitJob, 'tenant')
  async submit(request: wire.SubmitJobRequest, call: Call<TenantCaller>) {
    const submission = { ...request, onPreempt: onPreemptOf(request.onPreempt) };
    return this.get({ id: await this.submission.submit(call.caller.tenantId, submission) }, call);
  }

  @Rpc(methods.getJob, 'tenant', 'admin')
  async get({ id }: wire.GetJobRequest, { caller }: Call<UserCaller>) {
    return { job: toWire(await this.queries.get(caller, id)) };
  }

  @Rpc(methods.listJobs, 'tenant', 'admin')
  async list(request: wire.ListJobsRequest, { caller }: Call<UserCaller>) {
    const states = request.states.flatMap((state) => jobStateFromWire(state) ?? []);
    const { items, nextPageToken } = await this.queries.list(caller, request, { states });
    return { jobs: items.map(toWire), nextPageToken };
  }

  @Rpc(methods.watchJob, 'tenant', 'admin')
  async *watch({ id, after }: wire.WatchJobRequest, { caller, signal }: Call<UserCaller>) {
    for await (const event of this.queries.watch(caller, id, after, signal)) {
      yield { event: { ...event, ...placeOf(event.slotId), state: jobStateToWire(event.state) } };
    }
  }

  @Rpc(methods.suspendJob, 'tenant', 'admin')
  async suspend(request: wire.SuspendJobRequest, call: Call<UserCaller>) {
    await this.control.suspend(call.caller, request.id);
    return this.get(request, call);
  }

  @Rpc(methods.resumeJob, 'tenant', 'admin')
  async resume(request: wire.ResumeJobRequest, call: Call<UserCaller>) {
    await this.control.resume(call.caller, request.id);
    return this.get(request, call);
  }

  @Rpc(methods.migrateJob, 'tenant', 'admin')
  async migrate(request: wire.MigrateJobRequest, call: Call<UserCaller>) {
    await this.control.migrate(call.caller, request.id, request);
    return this.get(request, call);
  }

  @Rpc(methods.cancelJob, 'tenant', 'admin')
  async cancel(request: wire.CancelJobRequest, call: Call<UserCaller>) {
    await this.control.cancel(call.caller, request.id);
    return this.get(request, call);
  }

  @Rpc(methods.callSession, 'tenant', { audit: false })
  callSession(request: wire.CallSessionRequest, { caller, signal }: Call<TenantCaller>) {
    return this.sessions.call(caller, request, signal);
  }

  @Rpc(methods.closeSession, 'tenant')
  async closeSession(request: wire.CloseSessionRequest, call: Call<TenantCaller>) {
    await this.control.closeSession(call.caller, request.id);
    return this.get(request, call);
  }
}
