// A tenant's program that knows Hotseat only by its .proto files. It pushes the sha-chain example,
// hashes a seed, and prints what it saw. Arguments: PROTO_FOLDER HOST:PORT TOKEN PACKAGE LINKS SEED.
import grpc from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { createReadStream } from 'node:fs';
import { promisify } from 'node:util';

const [protos, address, token, file, links, seed] = process.argv.slice(2);
const definition = loadSync('hotseat/v1/tenant.proto', { includeDirs: [protos], enums: String });
const { TenantService } = grpc.loadPackageDefinition(definition).hotseat.v1;
const client = new TenantService(address, grpc.credentials.createInsecure());
const metadata = new grpc.Metadata();
metadata.set('authorization', `Bearer ${token}`);
const call = (method, request) => promisify(client[method]).call(client, request, metadata);

const { design } = await new Promise((resolve, reject) => {
  const upload = client.PushDesign(metadata, (error, reply) =>
    error ? reject(error) : resolve(reply),
  );
  upload.write({ name: 'sha-chain' });
  upload.write({ fileName: 'sha-chain.hsd' });
  createReadStream(file, { highWaterMark: 16_384 })
    .on('data', (data) => upload.write({ data }))
    .on('end', () => upload.end());
});

const steps = [
  { write: { address: 0x10, value: Number(links) } },
  { write: { address: 0x18, value: Number(seed) } },
  { write: { address: 0x00, value: 1 } },
  { wait: { address: 0x00, mask: 2, equals: 2 } },
  ...Array.from({ length: 8 }, (_, at) => ({ read: { address: 0x20 + 4 * at, name: `h${at}` } })),
];
const { id } = (await call('SubmitJob', { design: design.digest, steps })).job;
const events = [];
for await (const { event } of client.WatchJob({ id }, metadata)) events.push(event.kind);
const { state, results } = (await call('GetJob', { id })).job;
const missing = await call('GetDesign', { design: 'absent' }).catch((error) => ({
  status: grpc.status[error.code],
  code: error.metadata.get('hotseat-code')[0],
}));
console.log(JSON.stringify({ state, events, results, missing }));
client.close();
