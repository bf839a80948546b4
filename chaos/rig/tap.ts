import { once } from 'node:events';
import http2 from 'node:http2';
import type { AddressInfo } from 'node:net';
import type { ErrorCode } from '#errors';
import { wire } from '#protocol';
import { LOOPBACK } from './link.js';

/** A gRPC message follows a compression flag and a 32-bit length. */
const PREFIX_BYTES = 5;
const GRPC_INTERNAL = '13';
const CODE_TRAILER = 'hotseat-code';

/** One call from the control plane to an agent. */
export interface Exchange {
  /** As in AgentService: Load, Save, ConfirmSave, Clear or Call. */
  method: string;
  slot: string;
  jobId: string;
  /** A load that carries a snapshot. */
  restoring: boolean;
  /** It was passed on to the agent. */
  delivered: boolean;
  reply?: Reply;
  /** Sends the request to the agent, however late or often. */
  send(): Promise<Reply>;
}

interface Reply {
  /** `ok`, or the agent's error code. */
  code: string;
  body: Buffer;
  trailers: http2.OutgoingHttpHeaders;
}

type Stage = 'request' | 'reply';
type Verdict = 'pass' | 'lose' | { failAs: ErrorCode };
export type Rule = (stage: Stage, exchange: Exchange) => Verdict | Promise<Verdict>;

export interface Hold {
  /** The first exchange that was caught. */
  caught: Promise<Exchange>;
  /** Ends the hold, and passes or loses what it holds. */
  end(verdict: 'pass' | 'lose'): void;
}

export const firstMessage = (body: Buffer): Buffer =>
  body.subarray(PREFIX_BYTES, PREFIX_BYTES + body.readUInt32BE(1));

function subjectOf(method: string, body: Buffer) {
  const message = firstMessage(body);
  const header = method === 'Load' ? wire.LoadRequest.decode(message).header : undefined;
  // The other orders all have the same first field.
  const about =
    method === 'Call'
      ? wire.CallRequest.decode(message)
      : (header ?? wire.ClearRequest.decode(message)).order;
  return {
    slot: about?.slot ?? '',
    jobId: about?.jobId ?? '',
    restoring: !!header?.snapshotDigest,
  };
}

function forward(port: number | undefined, headers: http2.IncomingHttpHeaders, body: Buffer) {
  return new Promise<Reply>((resolve, reject) => {
    if (port === undefined) throw new Error('the agent is down');
    const session = http2.connect(`http://${LOOPBACK}:${port}`).on('error', reject);
    const parts: Buffer[] = [];
    const trailers: http2.OutgoingHttpHeaders = {};
    // A failure's status may come in the headers.
    const note = (fields: http2.IncomingHttpHeaders): void => {
      for (const name of ['grpc-status', 'grpc-message', CODE_TRAILER]) {
        if (name in fields) trailers[name] = fields[name];
      }
    };
    const stream = session.request(headers).on('response', note).on('trailers', note);
    stream.on('data', (part: Buffer) => parts.push(part)).on('error', reject);
    stream.on('close', () => {
      session.destroy();
      const code = trailers['grpc-status'] === '0' ? 'ok' : String(trailers[CODE_TRAILER]);
      if ('grpc-status' in trailers) resolve({ code, body: Buffer.concat(parts), trailers });
      else reject(new Error('the agent did not answer'));
    });
    stream.end(body);
  });
}

function answer(stream: http2.ServerHttp2Stream, { body, trailers }: Omit<Reply, 'code'>): void {
  stream.respond({ ':status': 200, 'content-type': 'application/grpc' }, { waitForTrailers: true });
  stream.once('wantTrailers', () => stream.sendTrailers(trailers)).end(body);
}

/** A proxy in front of an agent that reads its orders, and can hold, lose or fail a chosen one. */
export class Tap {
  readonly exchanges: Exchange[] = [];
  readonly rules = new Set<Rule>();
  private readonly server = http2.createServer();

  private constructor(private readonly agentPort: () => number | undefined) {
    this.server.on('stream', (stream, headers) => {
      stream.on('error', () => undefined);
      const parts: Buffer[] = [];
      stream.on('data', (part: Buffer) => parts.push(part));
      stream.on('end', () => {
        this.relay(stream, headers, Buffer.concat(parts)).catch((error: unknown) =>
          stream.destroy(error as Error),
        );
      });
    });
  }

  static async open(agentPort: () => number | undefined): Promise<Tap> {
    const tap = new Tap(agentPort);
    await once(tap.server.listen(0, LOOPBACK), 'listening');
    return tap;
  }

  get port(): number {
    return (this.server.address() as AddressInfo).port;
  }

  /** Holds every matching request or reply, repeats included. */
  hold(at: Stage, matches: (exchange: Exchange) => boolean): Hold {
    let decide: (verdict: Verdict) => void;
    let onCatch: (exchange: Exchange) => void;
    const verdict = new Promise<Verdict>((resolve) => (decide = resolve));
    const rule: Rule = (stage, exchange) => {
      if (stage !== at || !matches(exchange)) return 'pass';
      onCatch(exchange);
      return verdict;
    };
    this.rules.add(rule);
    return {
      caught: new Promise((resolve) => (onCatch = resolve)),
      end: (given) => {
        this.rules.delete(rule);
        decide(given);
      },
    };
  }

  close(): void {
    this.server.close();
  }

  private async relay(
    stream: http2.ServerHttp2Stream,
    headers: http2.IncomingHttpHeaders,
    body: Buffer,
  ): Promise<void> {
    const method = headers[':path']?.split('/').at(-1) ?? '';
    const send = (): Promise<Reply> => forward(this.agentPort(), headers, body);
    const exchange: Exchange = { method, ...subjectOf(method, body), delivered: false, send };
    this.exchanges.push(exchange);
    if (!(await this.passes('request', exchange, stream))) return;
    exchange.delivered = true;
    exchange.reply = await send();
    if (await this.passes('reply', exchange, stream)) answer(stream, exchange.reply);
  }

  private async passes(stage: Stage, exchange: Exchange, stream: http2.ServerHttp2Stream) {
    for (const rule of this.rules) {
      const verdict = await rule(stage, exchange);
      if (verdict === 'pass') continue;
      if (verdict === 'lose') throw new Error('lost on purpose');
      const trailers = {
        'grpc-status': GRPC_INTERNAL,
        'grpc-message': encodeURI('failed on purpose'),
        [CODE_TRAILER]: verdict.failAs,
      };
      answer(stream, { body: Buffer.alloc(0), trailers });
      return false;
    }
    return true;
  }
}
