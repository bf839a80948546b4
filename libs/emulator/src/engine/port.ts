import { setImmediate as turn } from 'node:timers/promises';
import type { ConfigPort } from '#board';
import { HotseatError } from '#errors';
import { boardClosed } from '../options.js';
import type { ConfigEngine } from './config-engine.js';
import { portFault } from './port-fault.js';

/** About a millisecond's work, after which the slots' clocks get a turn. */
const WORDS_PER_TURN = 16_384;

export interface PortHost {
  isClosed(): boolean;
  /** Called when the port may have started or stopped a slot. */
  changed(): void;
}

export function openPort(engine: ConfigEngine, host: PortHost): ConfigPort {
  let busy = false;

  async function inTurns(words: Uint32Array, move: (part: Uint32Array) => void): Promise<void> {
    if (busy) throw portFault('it is in use', 'Let one transfer end before the next begins');
    busy = true;
    try {
      for (let at = 0; at < words.length; at += WORDS_PER_TURN) {
        if (at > 0) await turn();
        if (host.isClosed()) throw boardClosed();
        move(words.subarray(at, at + WORDS_PER_TURN));
      }
    } finally {
      busy = false;
      host.changed();
    }
  }

  const next = engine.next && openPort(engine.next, host);
  const port: ConfigPort = {
    die(index) {
      const found = index === 0 ? port : next?.die?.(index - 1);
      if (found) return found;
      throw portFault('the part has no such die', "Check the board file's part");
    },
    write: (words) => inTurns(words, (part) => engine.write(part)),
    abort() {
      if (host.isClosed()) return Promise.reject(boardClosed());
      engine.abort();
      return Promise.resolve();
    },
    async read(count) {
      if (host.isClosed()) throw boardClosed();
      if (!Number.isInteger(count) || count < 0) {
        throw new HotseatError('invalid-input', `cannot read ${count} words. Give a whole number.`);
      }
      const pending = engine.checkRead(count);
      const words = new Uint32Array(count);
      await inTurns(words, (part) => pending.take(part));
      return words;
    },
  };
  return port;
}
