import { createPrivateKey, X509Certificate } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { rootCertificates } from 'node:tls';
import { HotseatError, messageOf } from '#errors';

/** Each is PEM text, or the path of a file that holds it. */
export interface TlsOptions {
  /** The authorities to trust, in place of the system's. Giving any turns TLS on. */
  ca?: string;
  cert?: string;
  key?: string;
}

export interface Material extends TlsOptions {
  certificate?: X509Certificate;
}

const CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;
/** Debian and Alpine; Red Hat; macOS and the BSDs. */
const SYSTEM_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/cert.pem',
];

const wrong = (message: string): HotseatError =>
  new HotseatError(
    'invalid-input',
    `${message}. "hotseat certs --help" shows how to make the files.`,
  );

function load<T>(setting: string, given: string | undefined, parse: (pem: string) => T) {
  if (!given) return undefined;
  const inline = given.includes('-----BEGIN');
  try {
    const pem = inline ? given : readFileSync(given, 'utf8');
    return { pem, parsed: parse(pem) };
  } catch (error) {
    throw wrong(`cannot read ${setting}${inline ? '' : ` (${given})`} as PEM: ${messageOf(error)}`);
  }
}

function certificatesIn(pem: string): X509Certificate[] {
  const found = pem.match(CERTIFICATE);
  if (!found) throw new Error('it holds no certificate');
  return found.map((text) => new X509Certificate(text));
}

/** Finds here the mistakes that would otherwise show only as a peer that hangs up. */
export function readMaterial(options: TlsOptions): Material {
  const ca = load('HOTSEAT_TLS_CA', options.ca, certificatesIn);
  const cert = load('HOTSEAT_TLS_CERT', options.cert, certificatesIn);
  const key = load('HOTSEAT_TLS_KEY', options.key, (pem) => createPrivateKey(pem));
  if (!cert && !key) return { ca: ca?.pem };
  if (!ca || !cert || !key)
    throw wrong('HOTSEAT_TLS_CERT, HOTSEAT_TLS_KEY and HOTSEAT_TLS_CA must be set together');
  const [certificate] = cert.parsed;
  const { validFrom, validTo } = certificate;
  if (!certificate.checkPrivateKey(key.parsed))
    throw wrong('HOTSEAT_TLS_KEY is not the key of HOTSEAT_TLS_CERT');
  if (Date.now() < Date.parse(validFrom) || Date.now() > Date.parse(validTo))
    throw wrong(`HOTSEAT_TLS_CERT is valid only from ${validFrom} to ${validTo}`);
  if (!cert.parsed.some((link) => ca.parsed.some(({ publicKey }) => link.verify(publicKey))))
    throw wrong('HOTSEAT_TLS_CERT was not issued by an authority in HOTSEAT_TLS_CA');
  return { ca: ca.pem, cert: cert.pem, key: key.pem, certificate };
}

/** Node's own list, which leaves out what the machine's administrator has added, and that too. */
export function systemRoots(): string[] {
  const { SSL_CERT_FILE, NODE_EXTRA_CA_CERTS } = process.env;
  const present = (file: string | undefined): file is string => !!file && existsSync(file);
  const files = [[SSL_CERT_FILE, ...SYSTEM_BUNDLES].find(present), NODE_EXTRA_CA_CERTS];
  return [...rootCertificates, ...files.filter(present).map((file) => readFileSync(file, 'utf8'))];
}
