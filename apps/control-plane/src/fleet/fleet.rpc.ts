import { Injectable } from '@nestjs/common';
import { AdminServiceDefinition, FleetServiceDefinition, inParts, type wire } from '#protocol';
import { Rpc, type Call } from '../rpc/rpc.decorator.js';
import type { AgentCaller } from '../tenants/caller.js';
import { FleetService } from './fleet.service.js';

const { methods } = FleetServiceDefinition;

@Injectable()
export class FleetRpc {
  constructor(private readonly fleet: FleetService) {}

  @Rpc(methods.register, 'agent')
  register(request: wire.RegisterRequest, { caller }: Call<AgentCaller>) {
    return this.fleet.register(caller.board, request);
  }

  @Rpc(methods.report, 'agent')
  async report(request: wire.ReportRequest, { caller }: Call<AgentCaller>) {
    await this.fleet.report(caller.board, request);
    return {};
  }

  @Rpc(methods.fetchBuild, 'agent')
  async *fetchBuild({ digest }: wire.FetchBuildRequest, { caller }: Call<AgentCaller>) {
    for (const part of inParts(await this.fleet.build(caller.board, digest))) yield { part };
  }

  @Rpc(AdminServiceDefinition.methods.listBoards, 'admin')
  async listBoards(request: wire.ListBoardsRequest) {
    const { items, nextPageToken } = await this.fleet.list(request);
    const boards = items.map((board) => ({
      ...board,
      part: board.shell.part,
      online: board.online && board.slots.some(({ state }) => state !== 'offline'),
      slots: board.slots.map((slot) => ({
        ...slot,
        jobId: slot.jobId ?? '',
        reservedFor: slot.reservedFor ?? '',
      })),
    }));
    return { boards, nextPageToken };
  }
}
