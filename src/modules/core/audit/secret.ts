import { randomBytes, randomUUID } from 'node:crypto';
import { link, mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import { describeError } from '../../../db/errors.js';
import { variableReader } from '../../platform/settings/option-schema.js';
import { StartupError } from '../../platform/settings/startup-error.js';

export interface SecretOptions {
  /** Keys the audit log's signatures. Default `BACKROOM_SECRET`, else what `secretFile` holds. */
  readonly secret?: string;
  /** Made if it is missing. Default `BACKROOM_SECRET_FILE`, else `~/.local/state/backroom/secret`. */
  readonly secretFile?: string;
}

export const auditVariable = variableReader({ BACKROOM_SECRET: z.string(), BACKROOM_SECRET_FILE: z.string() });

export class AuditSettings implements SecretOptions {
  static readonly schema = { secret: z.string().min(1), secretFile: z.string().min(1) };

  readonly secret: string | undefined;
  readonly secretFile: string | undefined;

  constructor(options: SecretOptions) {
    this.secret = options.secret ?? auditVariable('BACKROOM_SECRET');
    this.secretFile = options.secretFile ?? auditVariable('BACKROOM_SECRET_FILE');
  }
}

/**
 * The default is outside the working directory. There the file could end up in version control, and a command run from
 * another directory would not find it.
 */
export function secretFileOf({ secretFile }: SecretOptions): string {
  return secretFile ?? join(process.env.XDG_STATE_HOME || join(homedir(), '.local', 'state'), 'backroom', 'secret');
}

function unusable(file: string, cause: unknown): StartupError {
  return new StartupError(
    `The audit log's secret cannot be kept in ${file} (${describeError(cause)}). ` +
      'Set BACKROOM_SECRET, or name another file in BACKROOM_SECRET_FILE.',
    { cause },
  );
}

export async function findSecret(source: SecretOptions): Promise<string | undefined> {
  if (source.secret !== undefined) return source.secret;
  const file = secretFileOf(source);
  const text = await readFile(file, 'utf8').catch((error: unknown) => {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw unusable(file, error);
  });
  if (text?.trim() === '') throw unusable(file, 'it is empty');
  return text?.trim();
}

/** Creates the secret file atomically. If several instances start together, they all use the first one's secret. */
export async function makeSecret(source: SecretOptions): Promise<string> {
  const file = secretFileOf(source);
  const draft = `${file}.${randomUUID()}`;
  try {
    await mkdir(dirname(file), { recursive: true, mode: 0o700 });
    await writeFile(draft, `${randomBytes(32).toString('base64url')}\n`, { mode: 0o600, flush: true });
    await link(draft, file).finally(() => rm(draft));
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (code !== 'EEXIST' || syscall !== 'link') throw unusable(file, error);
  }
  return (await readFile(file, 'utf8')).trim();
}
