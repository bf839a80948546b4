import 'reflect-metadata';
import * as x509 from '@peculiar/x509';
import { createPrivateKey, KeyObject, randomBytes, webcrypto, X509Certificate } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { isIP } from 'node:net';
import path from 'node:path';
import { HotseatError, messageOf } from '#errors';
import { identityUri, type Identity } from '#protocol';

export interface TlsFiles {
  ca: string;
  cert: string;
  key: string;
}

const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
const DAY_MS = 86_400_000;
/** A machine whose clock is a little behind must still accept a new certificate. */
const CLOCK_SKEW_MS = 3_600_000;
const LOOPBACK_HOSTS = ['localhost', '127.0.0.1', '::1'];
const BOARD_NAME = /^[A-Za-z0-9][\w.-]{0,62}$/;
const HOST_NAME = /^(\*\.)?[a-z0-9][\w.-]{0,252}$/i;

const newKeys = () => webcrypto.subtle.generateKey(ALGORITHM, true, ['sign', 'verify']);

const validFor = (days: number) => ({
  notBefore: new Date(Date.now() - CLOCK_SKEW_MS),
  notAfter: new Date(Date.now() + days * DAY_MS),
});

const filesOf = (folder: string, name: string): TlsFiles => ({
  ca: path.resolve(folder, 'ca.crt'),
  cert: path.resolve(folder, `${name}.crt`),
  key: path.resolve(folder, `${name}.key`),
});

async function save(files: TlsFiles, cert: x509.X509Certificate, key: webcrypto.CryptoKey) {
  const contents = [
    [files.key, KeyObject.from(key).export({ type: 'pkcs8', format: 'pem' }), 0o600],
    [files.cert, `${cert.toString('pem').trim()}\n`, 0o644],
  ] as const;
  const folder = path.dirname(files.cert);
  const partial = `.${process.pid}.partial`;
  try {
    await mkdir(folder, { recursive: true });
    for (const [file, pem, mode] of contents) await writeFile(file + partial, pem, { mode });
    for (const [file] of contents) await rename(file + partial, file);
  } catch (error) {
    const message = `cannot write to ${folder}: ${messageOf(error)}. Choose another with --dir.`;
    throw new HotseatError('invalid-input', message);
  }
}

/** Returns the path of its certificate. Never replaces an authority. */
export async function createAuthority(folder: string, days: number): Promise<string> {
  const files = filesOf(folder, 'ca');
  if (existsSync(files.cert) || existsSync(files.key)) {
    throw new HotseatError(
      'already-exists',
      `${folder} has an authority already, and its certificates would not work with a new one. Use it, or choose another folder with --dir.`,
    );
  }
  const keys = await newKeys();
  const cert = await x509.X509CertificateGenerator.createSelfSigned({
    // Two authorities that are trusted side by side need different names.
    name: `CN=Hotseat authority ${randomBytes(4).toString('hex')}`,
    ...validFor(days),
    keys,
    signingAlgorithm: ALGORITHM,
    extensions: [
      new x509.BasicConstraintsExtension(true, 0, true),
      new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign, true),
      await x509.SubjectKeyIdentifierExtension.create(keys.publicKey),
    ],
  });
  await save(files, cert, keys.privateKey);
  return files.cert;
}

async function openAuthority(folder: string) {
  const files = filesOf(folder, 'ca');
  try {
    const pem = await readFile(files.cert, 'utf8');
    const key = createPrivateKey(await readFile(files.key));
    if (!new X509Certificate(pem).checkPrivateKey(key)) throw new Error('ca.key is not its key');
    const cert = new x509.X509Certificate(pem);
    if (cert.notAfter < new Date()) throw new Error('it has expired');
    const der = key.export({ type: 'pkcs8', format: 'der' });
    return {
      cert,
      key: await webcrypto.subtle.importKey('pkcs8', der, ALGORITHM, false, ['sign']),
    };
  } catch (error) {
    throw new HotseatError(
      'invalid-input',
      `${folder} has no usable authority: ${messageOf(error)}. Make one with "hotseat certs init".`,
    );
  }
}

function hostName(value: string): x509.JsonGeneralName {
  if (isIP(value)) return { type: 'ip', value };
  if (HOST_NAME.test(value)) return { type: 'dns', value };
  throw new HotseatError(
    'invalid-input',
    `${JSON.stringify(value)} is not a host name or an IP address. Leave out any scheme and port.`,
  );
}

/** A board's certificate names no host, so no tenant can take its agent for the control plane. */
export async function issue(
  folder: string,
  identity: Identity,
  days: number,
  hosts: string[] = [],
): Promise<TlsFiles> {
  const board = identity.role === 'board' ? identity.board : undefined;
  if (board !== undefined && !BOARD_NAME.test(board)) {
    throw new HotseatError(
      'invalid-input',
      `board ${JSON.stringify(board)} must be 1 to 63 letters, digits, ".", "_" or "-", and start with a letter or digit.`,
    );
  }
  const names = board ? [] : [...new Set([...hosts, ...LOOPBACK_HOSTS])].map(hostName);
  const authority = await openAuthority(folder);
  const { publicKey, privateKey } = await newKeys();
  const { serverAuth, clientAuth } = x509.ExtendedKeyUsage;
  const cert = await x509.X509CertificateGenerator.create({
    // Clients fall back on the common name as a host name, which this can never be.
    subject: `CN=Hotseat ${identity.role}`,
    issuer: authority.cert.subjectName,
    ...validFor(days),
    publicKey,
    signingKey: authority.key,
    signingAlgorithm: ALGORITHM,
    extensions: [
      new x509.BasicConstraintsExtension(false, undefined, true),
      new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, true),
      new x509.ExtendedKeyUsageExtension([serverAuth, clientAuth]),
      new x509.SubjectAlternativeNameExtension([
        { type: 'url', value: identityUri(identity) },
        ...names,
      ]),
      await x509.SubjectKeyIdentifierExtension.create(publicKey),
      await x509.AuthorityKeyIdentifierExtension.create(authority.cert.publicKey),
    ],
  });
  const files = filesOf(folder, board ? `board-${board}` : identity.role);
  await save(files, cert, privateKey);
  return files;
}
