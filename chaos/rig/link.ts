import { once } from 'node:events';
import net from 'node:net';

export const LOOPBACK = '127.0.0.1';

/** A loopback port, or the path of a Unix socket. Undefined while nothing of ours is there. */
export type Target = number | string | undefined;

export interface Condition {
  /** Nothing passes and nobody is told. What was sent arrives late, once the link is mended. */
  cut?: boolean;
  delayMs?: number;
  /** Asked for each chunk. TCP hides a lost packet, so a loss takes its connection with it. */
  loses?: () => boolean;
}

interface Connection {
  target: Target;
  flush(): void;
  destroy(): void;
}

/** A TCP proxy on one fixed address, which can be cut, slowed and made lossy. */
export class Link {
  private condition: Condition = {};
  private readonly connections = new Set<Connection>();
  private readonly server = net.createServer({ noDelay: true }, (near) => this.accept(near));

  private constructor(private readonly target: () => Target) {}

  static async open(target: () => Target): Promise<Link> {
    const link = new Link(target);
    await once(link.server.listen(0, LOOPBACK), 'listening');
    return link;
  }

  get port(): number {
    return (this.server.address() as net.AddressInfo).port;
  }

  get address(): string {
    return `${LOOPBACK}:${this.port}`;
  }

  get inUse(): boolean {
    return this.connections.size > 0;
  }

  impair(condition: Condition): void {
    this.condition = condition;
  }

  mend(): void {
    this.condition = {};
    for (const connection of this.connections) connection.flush();
  }

  /** Breaks the connections to one target, or all, and discards what they hold. */
  reset(target?: Target): void {
    for (const connection of this.connections) {
      if (target === undefined || connection.target === target) connection.destroy();
    }
  }

  close(): void {
    this.server.close();
    this.reset();
  }

  private accept(near: net.Socket): void {
    const target = this.target();
    if (target === undefined) return void near.destroy();
    const far =
      typeof target === 'string'
        ? net.connect(target)
        : net.connect({ host: LOOPBACK, port: target, noDelay: true });
    const destroy = (): void => {
      this.connections.delete(connection);
      near.destroy();
      far.destroy();
    };
    const flushes = [this.carry(near, far, destroy), this.carry(far, near, destroy)];
    const connection = { target, destroy, flush: () => flushes.forEach((flush) => flush()) };
    this.connections.add(connection);
  }

  /** Carries one direction in order, its end included. Returns what sends all that is due. */
  private carry(from: net.Socket, to: net.Socket, destroy: () => void): () => void {
    const queue: { chunk: Buffer | null; due: number }[] = [];
    let timer: NodeJS.Timeout | undefined;
    const flush = (): void => {
      clearTimeout(timer);
      while (queue.length > 0 && !this.condition.cut) {
        const { chunk, due } = queue[0];
        const wait = due - performance.now();
        if (wait > 0) return void (timer = setTimeout(flush, wait));
        queue.shift();
        if (to.destroyed) destroy();
        else if (chunk) to.write(chunk);
        else to.end(destroy);
      }
    };
    const send = (chunk: Buffer | null): void => {
      if (this.condition.loses?.()) destroy();
      else queue.push({ chunk, due: performance.now() + (this.condition.delayMs ?? 0) });
      flush();
    };
    from.on('data', send);
    from.on('close', () => send(null));
    from.on('error', () => undefined);
    return flush;
  }
}
