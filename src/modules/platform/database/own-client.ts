import { existsSync, readFileSync } from 'node:fs';
import { type ConnectionOptions, rootCertificates } from 'node:tls';
import pg from 'pg';
import { OWN_TYPES } from '../../../db/type-parsers.js';

/** Where OpenSSL finds the system's authorities on Debian, Red Hat, SUSE, and Alpine or macOS. */
const BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];
const NO_TLS = 'N';
/** The real host comes after what the driver takes for the host. That is part of a password, and would be looked up and logged. */
const CUT_PASSWORD = /^\w+:\/\/[^/?#]*:[^/?#]*[/?#][^=]*@[^=?]*\//;

function systemAuthorities(): string[] {
  const bundle = [process.env.SSL_CERT_FILE, ...BUNDLES].find((file) => file && existsSync(file));
  const files = [bundle, process.env.NODE_EXTRA_CA_CERTS].flatMap((file) =>
    file && existsSync(file) ? [readFileSync(file, 'utf8')] : [],
  );
  return bundle ? files : [...rootCertificates, ...files];
}

interface TlsPlan {
  readonly config: pg.ClientConfig;
  /** Whether to go on without TLS if the server has none. */
  readonly optional: boolean;
  readonly system: boolean;
}

/** Rewrites the TLS parameters that the driver reads differently from psql. */
function planTls(config: pg.ClientConfig): TlsPlan {
  const [address = '', query] = (config.connectionString ?? '').split(/\?(.*)/s);
  const parameters = new URLSearchParams(query);
  const isSaid = config.ssl !== undefined || parameters.has('ssl');
  const mode = parameters.get('sslmode') ?? (isSaid ? undefined : process.env.PGSSLMODE);
  const system = parameters.get('sslrootcert') === 'system';
  const optional = mode === 'prefer' || mode === 'allow';
  if (system) {
    if (mode && mode !== 'verify-full') throw new Error(`sslrootcert=system needs sslmode=verify-full, not ${mode}.`);
    parameters.delete('sslrootcert');
    parameters.set('sslmode', 'verify-full');
  } else if (optional) {
    parameters.delete('uselibpqcompat');
    parameters.set('sslmode', parameters.has('sslrootcert') ? 'verify-full' : 'no-verify');
  } else if (parameters.get('sslmode') === 'require' && !parameters.has('uselibpqcompat')) {
    // The driver verifies for `require` too, but warns that a later version will not.
    parameters.set('sslmode', 'verify-full');
  } else return { config, optional, system };
  const changes = address
    ? { connectionString: `${address}?${parameters.toString()}` }
    : { ssl: { rejectUnauthorized: false } };
  // A pool hides the password from a spread.
  return { config: { ...config, password: config.password, ...changes }, optional, system };
}

/** After a server has declined TLS, the protocol lets the client go on in the clear. The driver would give up. */
function allowNoTls(connection: pg.Connection): void {
  const inner = connection as pg.Connection & {
    connect(...address: unknown[]): void;
    attachListeners(stream: unknown): void;
  };
  const connect = inner.connect.bind(inner);
  inner.connect = (...address) => {
    connect(...address);
    const { stream } = inner;
    const [negotiate] = stream.listeners('data') as ((answer: Buffer) => void)[];
    stream.removeAllListeners('data').once('data', (answer: Buffer) => {
      if (answer.toString() !== NO_TLS) return negotiate?.(answer);
      inner.attachListeners(stream);
      inner.emit('sslconnect');
    });
  };
}

/** A connection of Backroom's own. It has its own type parsers, and reads `prefer` and `system` in a URL as psql does. */
export class OwnClient extends pg.Client {
  constructor(given: pg.ClientConfig = {}) {
    if (CUT_PASSWORD.test(given.connectionString ?? ''))
      throw new URIError('Percent-encode any special character in the password.');
    const { config, optional, system } = planTls(given);
    super({ ...config, password: config.password, types: OWN_TYPES });
    if (system) (this.ssl as unknown as ConnectionOptions).ca = systemAuthorities();
    if (optional) allowNoTls(this.connection);
  }
}

const UNTRUSTED =
  /^(SELF_SIGNED_CERT_IN_CHAIN|DEPTH_ZERO_SELF_SIGNED_CERT|UNABLE_TO_(VERIFY_LEAF_SIGNATURE|GET_ISSUER_CERT(_LOCALLY)?))$/;

/** What to do about a failure to connect, if TLS is the cause. It is written to follow the error's message. */
export function tlsAdvice(error: unknown): string {
  const { code = '', message } = error as { code?: string; message?: string };
  const unchecked = 'sslmode=no-verify to encrypt without checking who answers.';
  if (UNTRUSTED.test(code)) {
    return `. Backroom checks the server's certificate, with sslmode=require too. Put sslrootcert=/path/to/ca.crt in the URL, with the authority that signed it, or use ${unchecked}`;
  }
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID')
    return `. Connect by a name that the certificate has, or use ${unchecked}`;
  return message?.includes('does not support SSL')
    ? '. Use sslmode=prefer or sslmode=disable to connect without TLS.'
    : '';
}
