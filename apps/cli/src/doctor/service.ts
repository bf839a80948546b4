// The way from here to the boards. Each check needs the one before it.
import { existsSync, statSync } from 'node:fs';
import { hasCode } from '#errors';
import { Transport } from '#protocol/client';
import { AdminClient, type Board, type Identity, parseAddresses } from '#sdk';
import { contextsFile } from '../contexts/contexts-file.js';
import { findTarget, type Target } from '../contexts/target.js';
import { examine, type Finding, skipped } from './finding.js';

const CHECKS = ['context', 'tls', 'server', 'token', 'boards'];
const WITHIN = { timeoutMs: 10_000 };
const GROUP_AND_OTHERS = 0o077;
/** The server's refusal of this shows that it is there. */
const NO_TOKEN = 'none';

const REMEDIES = {
  context: `Correct HOTSEAT_URL or the contexts file, and keep that at mode 600.`,
  tls: 'Correct the address, or the files that HOTSEAT_TLS_CA, _CERT and _KEY name.',
  server: 'Start it ("hotseat dev"), or check the address, the gRPC port and the authority.',
  token: 'Get one from "hotseat tenant create" or "hotseat token create", then "hotseat login".',
  boards: 'Start an agent beside each board ("hotseat agent"), and read its log.',
};

function describeTarget({ url, context }: Target): string {
  const file = contextsFile();
  if (context && existsSync(file) && statSync(file).mode & GROUP_AND_OTHERS) {
    throw new Error(`other users can read or change ${file}.`);
  }
  return context ? `${url}, from context ${context}` : url;
}

function describeTls({ url, tls }: Target): string {
  const transport = new Transport(process.env, tls);
  const secure = parseAddresses(url).map((address) => transport.securesCallsTo(address));
  return secure.every(Boolean) ? 'on' : 'off, which suits loopback or a trusted network';
}

function describeBoards(boards: Board[]): string {
  const offline = boards.filter(({ online }) => !online).map(({ name }) => name);
  if (boards.length === 0) throw new Error('no board has registered.');
  if (offline.length > 0) throw new Error(`offline: ${offline.join(', ')}.`);
  return `${boards.length} online, with ${boards.flatMap(({ slots }) => slots).length} slots`;
}

async function* walk(): AsyncGenerator<Finding> {
  const found = findTarget();
  yield examine('context', ['failed', REMEDIES.context], async () => describeTarget(await found));
  const target = await found;
  yield examine('tls', ['failed', REMEDIES.tls], () => describeTls(target));

  const admin = new AdminClient({ ...target, token: target.token || NO_TOKEN });
  try {
    const identity: Promise<Identity> = admin.whoami(WITHIN);
    yield examine('server', ['failed', REMEDIES.server], async () => {
      await identity.catch((error: unknown) => {
        if (!hasCode(error, 'unauthenticated', 'forbidden')) throw error;
      });
      return 'it answers';
    });
    yield examine('token', ['failed', REMEDIES.token], async () => {
      if (!target.token) throw new Error('none is set or saved.');
      const { role, holder, expiresAt } = await identity;
      return [role, holder, expiresAt && `until ${expiresAt.toISOString()}`].join(' ').trim();
    });
    yield (await identity).role === 'admin'
      ? examine('boards', ['warning', REMEDIES.boards], async () =>
          describeBoards(await admin.listBoards(WITHIN)),
        )
      : skipped('boards', "only an admin's token sees them");
  } finally {
    admin.close();
  }
}

export async function examineService(): Promise<Finding[]> {
  const findings: Finding[] = [];
  for await (const finding of walk()) {
    findings.push(finding);
    if (finding.status === 'failed') break;
  }
  const rest = CHECKS.slice(findings.length);
  return [...findings, ...rest.map((check) => skipped(check, 'an earlier check failed'))];
}
