// Everything about the settings that can be checked before a socket is opened.
import { closest, distance } from 'fastest-levenshtein';
import { HotseatError } from '#errors';
import { Transport } from '#protocol';
import { readProviders } from '../autoscaler/providers/providers-file.js';
import { declaredSettings, faultsIn, LISTENERS, type Environment } from './settings.js';

const TRANSPORT = ['TLS_CA', 'TLS_CERT', 'TLS_KEY', 'ALLOW_PLAINTEXT'];
/** Other commands and the tests read these, and they are often in the same shell. */
const OF_OTHERS =
  'URL TOKEN CONTEXT CONFIG DEBUG DEVICES TRACE_CLOCKS CORPUS REQUIRE_ALL KEEP_LOGS TEST_LANE';
const MAX_TYPOS = 3;

/** Names only, since a misspelt secret is still a secret. */
export function misspeltSettings(environment: Environment): string[] {
  const own = [...declaredSettings(), ...TRANSPORT.map((name) => `HOTSEAT_${name}`)];
  const known = new Set([...own, ...OF_OTHERS.split(' ').map((name) => `HOTSEAT_${name}`)]);
  return Object.keys(environment)
    .filter((name) => /^HOTSEAT_/i.test(name) && !known.has(name) && environment[name])
    .map((name) => {
      const wanted = name.toUpperCase();
      const near = closest(wanted, own);
      const meant =
        distance(wanted, near) <= MAX_TYPOS
          ? near
          : own.find((other) => other.startsWith(`${wanted}_`) || wanted === `HOTSEAT_${other}`);
      return `${name} is not a setting, and is ignored${meant ? ` (did you mean ${meant}?)` : ''}`;
    });
}

function refusalsOf(environment: Environment): HotseatError[] {
  const refusals: HotseatError[] = [];
  const attempt = <T>(check: () => T): T | undefined => {
    try {
      return check();
    } catch (error) {
      if (!(error instanceof HotseatError)) throw error;
      if (!refusals.some(({ message }) => message === error.message)) refusals.push(error);
      return undefined;
    }
  };
  const transport = attempt(() => new Transport(environment));
  const { HOTSEAT_GRPC_LISTEN: grpc, HOTSEAT_HTTP_LISTEN: http } = LISTENERS;
  const grpcAddress = grpc.safeParse(environment.HOTSEAT_GRPC_LISTEN || undefined).data;
  const httpAddress = http.safeParse(environment.HOTSEAT_HTTP_LISTEN || undefined).data;
  if (grpcAddress) attempt(() => transport?.serving(grpcAddress, 'control-plane'));
  if (httpAddress) attempt(() => transport?.serving(httpAddress));
  attempt(() => readProviders(environment.HOTSEAT_PROVIDERS || undefined, environment));
  return refusals;
}

/** Names every fault at once, so that an operator need not find them one start at a time. */
export function checkSettings(environment: Environment): void {
  const faults = faultsIn(environment);
  const refusals = refusalsOf(environment);
  if (faults.length + refusals.length === 0) return;
  const all = [...faults, ...refusals.map(({ message }) => message.replace(/\.$/, ''))];
  const text = [...all, ...misspeltSettings(environment)].join('; ');
  if (faults.length === 0) throw new HotseatError(refusals[0].code, `${text}.`);
  throw new HotseatError('invalid-input', `wrong settings: ${text}.`);
}
