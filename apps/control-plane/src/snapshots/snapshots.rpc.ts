import { Injectable } from '@nestjs/common';
import { inParts, TenantServiceDefinition, type wire } from '#protocol';
import { Uploads } from '../designs/upload.js';
import { Rpc, type Call } from '../rpc/rpc.decorator.js';
import type { TenantCaller, UserCaller } from '../tenants/caller.js';
import { SnapshotCatalogue } from './snapshot-catalogue.js';

const { methods } = TenantServiceDefinition;

const REGISTERS_PER_MESSAGE = 500;

@Injectable()
export class SnapshotsRpc {
  constructor(
    private readonly catalogue: SnapshotCatalogue,
    private readonly uploads: Uploads,
  ) {}

  @Rpc(methods.listSnapshots, 'tenant', 'admin')
  async list(request: wire.ListSnapshotsRequest, { caller }: Call<UserCaller>) {
    const { items, nextPageToken } = await this.catalogue.list(caller, request, request);
    return { snapshots: items, nextPageToken };
  }

  @Rpc(methods.getSnapshot, 'tenant', 'admin')
  async get({ id }: wire.GetSnapshotRequest, { caller }: Call<UserCaller>) {
    return { snapshot: await this.catalogue.get(caller, id) };
  }

  @Rpc<typeof methods.exportSnapshot, UserCaller['role']>(
    methods.exportSnapshot,
    'tenant',
    'admin',
    { audit: true },
  )
  async *export({ id }: wire.ExportSnapshotRequest, { caller }: Call<UserCaller>) {
    for (const data of inParts(await this.catalogue.export(caller, id))) yield { data };
  }

  /** Audited as an export is, since both show a tenant's data. */
  @Rpc<typeof methods.listRegisters, UserCaller['role']>(methods.listRegisters, 'tenant', 'admin', {
    audit: true,
  })
  async *registers({ id }: wire.ListRegistersRequest, { caller }: Call<UserCaller>) {
    const { registers, ...facts } = await this.catalogue.registers(caller, id);
    do yield { ...facts, registers: registers.splice(0, REGISTERS_PER_MESSAGE) };
    while (registers.length > 0);
  }

  /** It takes its turn among pushed designs, under the same limits. */
  @Rpc(methods.importSnapshot, 'tenant')
  async import(requests: AsyncIterable<wire.ImportSnapshotRequest>, call: Call<TenantCaller>) {
    let options: wire.ForkOptions | undefined;
    async function* asUpload() {
      let first = true;
      for await (const { fileName, data, ...request } of requests) {
        if (first) ({ options } = request);
        yield { name: 'snapshot', fileName: first ? fileName || 'the file' : '', data };
        first = false;
      }
      if (first) yield { name: 'snapshot', fileName: 'the file', data: new Uint8Array() };
    }
    const jobId = await this.uploads.receive(asUpload(), call, ({ files: [{ name, bytes }] }) =>
      this.catalogue.import(call.caller.tenantId, bytes, options, name),
    );
    return { jobId };
  }

  @Rpc(methods.forkSnapshot, 'tenant')
  async fork({ id, options }: wire.ForkSnapshotRequest, { caller }: Call<TenantCaller>) {
    return { jobId: await this.catalogue.fork(caller, id, options) };
  }
}
