import type { Command } from 'commander';
import { oidcVariables } from '../../modules/features/oidc/oidc-settings.js';
import { type BackroomOptions, readVariable } from '../../modules/options.js';
import { StartupError } from '../../modules/platform/settings/startup-error.js';
import { loadConfig } from './config-file.js';

export interface DatabaseFlags {
  readonly databaseUrl?: string;
  readonly config?: string;
  readonly writable?: boolean;
}

/** The flags of every command that works on an existing database. */
export function addDatabaseOptions(command: Command): Command {
  return command
    .option('--database-url <url>', 'postgres://user:password@host/name (env: DATABASE_URL)')
    .option('--config <file>', 'a .json, .js, .mjs or .cjs file with the options of forRoot');
}

/** Flags beat the environment, which beats the configuration file. */
export async function resolveOptions(flags: DatabaseFlags): Promise<BackroomOptions> {
  const config = flags.config === undefined ? {} : await loadConfig(flags.config);
  if (flags.databaseUrl !== undefined && !/^postgres(ql)?:\/\//.test(flags.databaseUrl)) {
    throw new StartupError('--database-url must be a URL that starts with postgres:// or postgresql://.');
  }
  const databaseUrl = flags.databaseUrl ?? readVariable('DATABASE_URL') ?? config.databaseUrl;
  if (databaseUrl === undefined && config.dataSource === undefined) {
    throw new StartupError('Name a database with --database-url or DATABASE_URL, or try "backroom demo".');
  }
  return {
    ...config,
    databaseUrl,
    replicaUrl: readVariable('BACKROOM_REPLICA_URL') ?? config.replicaUrl,
    trustProxy: readVariable('BACKROOM_TRUST_PROXY') ?? config.trustProxy,
    logRequests: readVariable('BACKROOM_LOG_REQUESTS') ?? config.logRequests,
    writable: flags.writable ?? readVariable('BACKROOM_WRITABLE') ?? config.writable,
    secret: readVariable('BACKROOM_SECRET') ?? config.secret,
    secretFile: readVariable('BACKROOM_SECRET_FILE') ?? config.secretFile,
    oidc: { ...config.oidc, ...oidcVariables() },
    passwordSignIn: readVariable('BACKROOM_PASSWORD_SIGN_IN') ?? config.passwordSignIn,
    admin: {
      email: readVariable('BACKROOM_ADMIN_EMAIL') ?? config.admin?.email,
      password: readVariable('BACKROOM_ADMIN_PASSWORD') ?? config.admin?.password,
    },
  };
}
