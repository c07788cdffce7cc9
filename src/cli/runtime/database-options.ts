import type { Command } from 'commander';
import { z } from 'zod';
import { auditVariable } from '../../modules/core/audit/secret.js';
import { identityVariable } from '../../modules/core/identity/identity-settings.js';
import { oidcVariables } from '../../modules/features/oidc/oidc-settings.js';
import type { BackroomOptions } from '../../modules/options.js';
import { databaseVariable } from '../../modules/platform/database/database-settings.js';
import { variableReader } from '../../modules/platform/settings/option-schema.js';
import { platformVariable } from '../../modules/platform/settings/settings.js';
import { StartupError } from '../../modules/platform/settings/startup-error.js';
import type { EmbeddedHome } from '../embedded/home-folder.js';
import { loadConfig } from './config-file.js';

export interface DatabaseFlags {
  readonly databaseUrl?: string;
  readonly homeUrl?: string;
  readonly homeDir?: string;
  readonly publication?: string;
  readonly config?: string;
  readonly writable?: boolean;
}

/** The options of `forRoot`, and the folder of an embedded home, which only the command can run. */
export interface CommandOptions extends BackroomOptions {
  readonly homeDir?: string;
}

const commandVariable = variableReader({ BACKROOM_HOME_DIR: z.string() });

/** The flags of every command that works on an existing database. */
export function addDatabaseOptions(command: Command): Command {
  return command
    .option('--database-url <url>', 'postgres://user:password@host/name (env: DATABASE_URL)')
    .option('--home-url <url>', "another database, for Backroom's own tables (env: BACKROOM_HOME_URL)")
    .option(
      '--home-dir <folder>',
      "a folder for Backroom's own tables, in an embedded PostgreSQL (env: BACKROOM_HOME_DIR)",
    )
    .option('--publication <name>', 'with a home apart, what live segments follow (env: BACKROOM_PUBLICATION)')
    .option('--config <file>', 'a .json, .js, .mjs or .cjs file with the options of forRoot');
}

export function namesDatabase({ databaseUrl, homeUrl, homeDir, config }: DatabaseFlags): boolean {
  const variable =
    databaseVariable('DATABASE_URL') ?? databaseVariable('BACKROOM_HOME_URL') ?? commandVariable('BACKROOM_HOME_DIR');
  return (databaseUrl ?? homeUrl ?? homeDir ?? config ?? variable) !== undefined;
}

export function checkUrl(flag: string, url: string | undefined): void {
  if (url !== undefined && !/^postgres(ql)?:\/\//.test(url)) {
    throw new StartupError(`${flag} must be a URL that starts with postgres:// or postgresql://.`);
  }
}

function chooseHome(flags: DatabaseFlags, config: BackroomOptions): Pick<CommandOptions, 'homeUrl' | 'homeDir'> {
  checkUrl('--home-url', flags.homeUrl);
  if (flags.homeDir === '') throw new StartupError('--home-dir needs the name of a folder.');
  if (flags.homeDir?.includes('://')) throw new StartupError('--home-dir takes a folder. For a URL, use --home-url.');
  const flagged = (flags.homeUrl ?? flags.homeDir) !== undefined;
  const homeUrl = flagged ? flags.homeUrl : databaseVariable('BACKROOM_HOME_URL');
  const homeDir = flagged ? flags.homeDir : commandVariable('BACKROOM_HOME_DIR');
  if (homeDir === undefined) return { homeUrl: homeUrl ?? config.homeUrl };
  if (homeUrl === undefined) return { homeUrl, homeDir };
  const both = flagged ? '--home-url or --home-dir' : 'BACKROOM_HOME_URL or BACKROOM_HOME_DIR';
  throw new StartupError(`Backroom has one home. Give ${both}, not both.`);
}

/** An embedded home keeps the audit log's secret too, so that its folder is all there is to back up. */
export function onEmbeddedHome(options: BackroomOptions, home: EmbeddedHome): BackroomOptions {
  return { ...options, homeUrl: home.url, secretFile: options.secretFile ?? home.secretFile };
}

/** Flags beat the environment, which beats the configuration file. */
export async function resolveOptions(flags: DatabaseFlags, needs: 'all' | 'home' = 'all'): Promise<CommandOptions> {
  const config = flags.config === undefined ? {} : await loadConfig(flags.config);
  checkUrl('--database-url', flags.databaseUrl);
  if (flags.publication === '') throw new StartupError('--publication needs the name of a publication.');
  const home = chooseHome(flags, config);
  const homeSuffices = needs === 'home' && (home.homeUrl ?? home.homeDir) !== undefined;
  const databaseUrl = flags.databaseUrl ?? databaseVariable('DATABASE_URL') ?? config.databaseUrl;
  if (databaseUrl === undefined && config.dataSource === undefined && !homeSuffices) {
    throw new StartupError('Name a database with --database-url or DATABASE_URL, or try "backroom demo".');
  }
  return {
    ...config,
    ...home,
    databaseUrl,
    publication: flags.publication ?? databaseVariable('BACKROOM_PUBLICATION') ?? config.publication,
    replicaUrl: databaseVariable('BACKROOM_REPLICA_URL') ?? config.replicaUrl,
    acceptPublications: databaseVariable('BACKROOM_ACCEPT_PUBLICATIONS') ?? config.acceptPublications,
    trustProxy: platformVariable('BACKROOM_TRUST_PROXY') ?? config.trustProxy,
    logRequests: platformVariable('BACKROOM_LOG_REQUESTS') ?? config.logRequests,
    writable: flags.writable ?? platformVariable('BACKROOM_WRITABLE') ?? config.writable,
    secret: auditVariable('BACKROOM_SECRET') ?? config.secret,
    secretFile: auditVariable('BACKROOM_SECRET_FILE') ?? config.secretFile,
    oidc: { ...config.oidc, ...oidcVariables() },
    passwordSignIn: identityVariable('BACKROOM_PASSWORD_SIGN_IN') ?? config.passwordSignIn,
    admin: {
      email: identityVariable('BACKROOM_ADMIN_EMAIL') ?? config.admin?.email,
      password: identityVariable('BACKROOM_ADMIN_PASSWORD') ?? config.admin?.password,
    },
  };
}
