import type { Board, ConfigPort, SlotRegisters } from '#board';
import { HotseatError } from '#errors';
import { CAPABILITIES } from '../emulator.js';
import { boardClosed, noSuchSlot, type SlotPlace } from '../options.js';
import { type Call, READY_ID, type Reply, type Request } from './messages.js';

interface Waiter {
  resolve(value: unknown): void;
  reject(error: HotseatError): void;
}

interface Channel {
  send(request: Request): void;
  /** Whether to keep this process alive. */
  hold(held: boolean): void;
}

/** Calls to an emulator elsewhere. It keeps this process alive only while a call is open. */
export class Link {
  readonly ready: Promise<unknown>;
  private readonly lost: Promise<HotseatError>;
  private announceLoss?: (reason: HotseatError) => void;
  private readonly waiters = new Map<number, Waiter>();
  private lastId = READY_ID;
  private ended?: HotseatError;

  constructor(private readonly channel: Channel) {
    this.lost = new Promise((resolve) => (this.announceLoss = resolve));
    this.ready = this.expect(READY_ID);
  }

  board(slots: readonly SlotPlace[], close: () => Promise<void>): Board {
    return {
      capabilities: CAPABILITIES,
      lost: this.lost,
      port: this.port(0),
      slot: (name) => {
        if (slots.some((slot) => slot.name === name)) return this.registers(name);
        throw noSuchSlot(name, slots);
      },
      armWatchdog: (deadline) =>
        this.call({ to: 'board', method: 'armWatchdog', args: [deadline] }),
      pulseGsr: () => this.call({ to: 'board', method: 'pulseGsr', args: [] }),
      close,
    };
  }

  settle({ id, value, error }: Reply): void {
    const waiter = this.waiters.get(id);
    if (!waiter) return;
    this.waiters.delete(id);
    if (this.waiters.size === 0) this.channel.hold(false);
    if (error) waiter.reject(new HotseatError(error.code, error.message));
    else waiter.resolve(value);
  }

  /** `what` is the emulator's thread or process. */
  died(what: string, cause: string): void {
    if (this.ended) return;
    const message = `the emulator's ${what} died (${cause}), and its slots with it. Restart the agent.`;
    const reason = new HotseatError('unavailable', message);
    this.announceLoss?.(reason);
    this.end(reason);
  }

  end(reason = boardClosed()): void {
    this.ended ??= reason;
    for (const waiter of this.waiters.values()) waiter.reject(this.ended);
    this.waiters.clear();
  }

  private port(die: number): ConfigPort {
    return {
      write: (words) => this.call({ to: 'port', die, method: 'write', args: [words] }),
      read: (count) => this.call({ to: 'port', die, method: 'read', args: [count] }),
      abort: () => this.call({ to: 'port', die, method: 'abort', args: [] }),
      die: (index) => this.port(index),
    };
  }

  private registers(slot: string): SlotRegisters {
    const remote =
      <T>(method: keyof SlotRegisters) =>
      (...args: unknown[]) =>
        this.call<T>({ to: 'slot', slot, method, args });
    return {
      drain: remote('drain'),
      setDecoupled: remote('setDecoupled'),
      reset: remote('reset'),
      start: remote('start'),
      stop: remote('stop'),
      step: remote('step'),
      cycles: remote('cycles'),
      setCycles: remote('setCycles'),
      read: remote('read'),
      write: remote('write'),
      readBurst: remote('readBurst'),
      writeBurst: remote('writeBurst'),
    };
  }

  private async call<T>(call: Call): Promise<T> {
    if (this.ended) throw this.ended;
    const id = ++this.lastId;
    this.channel.send({ ...call, id });
    return (await this.expect(id)) as T;
  }

  private expect(id: number): Promise<unknown> {
    this.channel.hold(true);
    return new Promise((resolve, reject) => this.waiters.set(id, { resolve, reject }));
  }
}
