import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { createServer, request } from 'node:http';
import path from 'node:path';
import S3rver from 's3rver';
import { scratchFolder } from './cli.js';

const SUFFIX = '._S3rver_object';

/** s3rver on loopback for the enclosing suite, behind a proxy that `fault` can answer for. */
export function s3ForSuite(buckets) {
  const folder = scratchFolder();
  let server, proxy;
  const s3 = {
    /** `(request, response, pass) => void`, or undefined while the store is well. */
    fault: undefined,
    settings: (bucket) => ({
      HOTSEAT_S3_BUCKET: bucket,
      HOTSEAT_S3_ENDPOINT: `http://127.0.0.1:${proxy.address().port}`,
      HOTSEAT_S3_ACCESS_KEY_ID: 'S3RVER',
      HOTSEAT_S3_SECRET_ACCESS_KEY: 'dummy-s3-secret',
      AWS_EC2_METADATA_DISABLED: 'true',
    }),
    folder,
    fileOf: (bucket, key) => folder(bucket, key + SUFFIX),
    keys: (bucket) =>
      (existsSync(folder(bucket)) ? readdirSync(folder(bucket), { recursive: true }) : [])
        .filter((name) => name.endsWith(SUFFIX))
        .map((name) => name.slice(0, -SUFFIX.length).replaceAll(path.sep, '/')),
  };
  beforeAll(async () => {
    const configureBuckets = buckets.map((name) => ({ name }));
    const address = '127.0.0.1';
    server = new S3rver({ address, port: 0, silent: true, directory: folder(), configureBuckets });
    const { port } = await server.run();
    proxy = createServer((incoming, response) => {
      const { method, url, headers } = incoming;
      const pass = () => {
        const onward = request({ host: address, port, method, path: url, headers, agent: false });
        onward.on('error', () => response.destroy());
        onward.on('response', (answer) =>
          answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
        );
        incoming.pipe(onward);
      };
      if (s3.fault) s3.fault(incoming, response, pass);
      else pass();
    }).listen(0, address);
    await once(proxy, 'listening');
  });
  afterEach(() => void (s3.fault = undefined));
  afterAll(async () => {
    proxy.close().closeAllConnections();
    server.httpServer.closeAllConnections();
    await server.close();
  });
  return s3;
}
