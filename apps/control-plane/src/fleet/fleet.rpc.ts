import { Injectable } from '@nestjs/common';
import { FleetServiceDefinition, inParts, type wire } from '#protocol';
import { Rpc, type Call } from '../rpc/rpc.decorator.js';
import { Settings } from '../runtime/settings.js';
import type { AgentCaller } from '../tenants/caller.js';
import { LeasesService } from './leases.service.js';
import { RegistrationService } from './registration.service.js';

const { methods } = FleetServiceDefinition;

@Injectable()
export class FleetRpc {
  constructor(
    private readonly registration: RegistrationService,
    private readonly leases: LeasesService,
    private readonly settings: Settings,
  ) {}

  @Rpc(methods.register, 'agent')
  register(request: wire.RegisterRequest, { caller }: Call<AgentCaller>) {
    // An agent that may not be called hears so now, and is given no job.
    this.settings.transport.securesCallsTo(request.address);
    return this.registration.register(caller.board, request);
  }

  @Rpc(methods.report, 'agent', { audit: false })
  report(request: wire.ReportRequest, { caller }: Call<AgentCaller>) {
    return this.leases.report(caller.board, request);
  }

  @Rpc(methods.fetchBuild, 'agent')
  async *fetchBuild({ digest }: wire.FetchBuildRequest, { caller }: Call<AgentCaller>) {
    for (const part of inParts(await this.registration.build(caller.board, digest))) yield { part };
  }
}
