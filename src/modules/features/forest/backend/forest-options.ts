import { z } from 'zod';
import { canonicalEmail } from '../../../core/identity/credentials.js';
import type { Identity } from '../../../core/identity/sign-in-options.js';
import { checkSetting, optionsOf } from '../../../platform/settings/option-schema.js';
import { StartupError } from '../../../platform/settings/startup-error.js';

/** Someone whom Forest Admin has signed in. */
export interface ForestUser {
  readonly email: string;
  readonly role: string;
  readonly team: string;
  readonly tags: Readonly<Record<string, string>>;
}

export type ForestRole = Omit<Identity, 'email'>;

/** Gives Forest's users their roles. The first of these that knows a user decides. */
export interface ForestMapping {
  readonly identify?: (user: ForestUser) => ForestRole | null | undefined | Promise<ForestRole | null | undefined>;
  /** Backroom's role, by email address. */
  readonly users?: Readonly<Record<string, string>>;
  /** Backroom's role, by the name of the role in Forest. */
  readonly roles?: Readonly<Record<string, string>>;
  /** Default `FOREST_DEFAULT_ROLE`. Without one, a user whom nothing maps is denied. */
  readonly defaultRole?: string;
}

export interface ForestOptions extends ForestMapping {
  /** Default `FOREST_ENV_SECRET`. */
  readonly envSecret?: string;
  /** Default `FOREST_AUTH_SECRET`. */
  readonly authSecret?: string;
  /** Default `FOREST_SERVER_URL`, else Forest's own service. */
  readonly serverUrl?: string;
}

export type ForestService = Required<Omit<ForestOptions, keyof ForestMapping>>;

const FOREST_SERVER = 'https://api.forestadmin.com';
const roleName = z.string().min(1);

const FOREST_OPTIONS = {
  envSecret: z.string().regex(/^[\da-f]{64}$/, 'Expected 64 hex digits, as Forest shows them'),
  authSecret: z.string().min(1),
  serverUrl: z.url({ protocol: /^https?$/, error: 'Expected a URL like https://host' }),
  identify: z.custom((value) => typeof value === 'function', 'Expected a function'),
  users: z.record(z.string(), roleName),
  roles: z.record(z.string(), roleName),
  defaultRole: roleName,
};

export interface ForestBridgeOptions {
  /** For the bridge in `backroom-admin/forest`. */
  readonly forest?: ForestOptions;
}

export class ForestSettings {
  static readonly schema = { forest: optionsOf(FOREST_OPTIONS) };

  readonly forest: ForestOptions | undefined;

  constructor({ forest }: ForestBridgeOptions) {
    this.forest = forest;
  }
}

const VARIABLES = {
  envSecret: 'FOREST_ENV_SECRET',
  authSecret: 'FOREST_AUTH_SECRET',
  serverUrl: 'FOREST_SERVER_URL',
  defaultRole: 'FOREST_DEFAULT_ROLE',
} as const;

function fromEnvironment(option: keyof typeof VARIABLES): string | undefined {
  const text = process.env[VARIABLES[option]];
  if (!text) return undefined;
  return checkSetting(FOREST_OPTIONS[option], text, VARIABLES[option]) as string;
}

/** For the command line, where the environment beats the configuration file. */
export function underEnvironment(options: ForestOptions = {}): ForestOptions {
  const names = Object.keys(VARIABLES) as (keyof typeof VARIABLES)[];
  return { ...options, ...Object.fromEntries(names.map((name) => [name, fromEnvironment(name) ?? options[name]])) };
}

/** Undefined if neither secret is set, which means that the bridge is off. */
export function forestService(options: ForestOptions = {}): ForestService | undefined {
  const envSecret = options.envSecret ?? fromEnvironment('envSecret');
  const authSecret = options.authSecret ?? fromEnvironment('authSecret');
  if (envSecret === undefined && authSecret === undefined) return undefined;
  if (envSecret === undefined || authSecret === undefined) {
    const missing = VARIABLES[envSecret === undefined ? 'envSecret' : 'authSecret'];
    throw new StartupError(`The Forest Admin bridge needs both of its secrets, and ${missing} is not set.`);
  }
  return { envSecret, authSecret, serverUrl: options.serverUrl ?? fromEnvironment('serverUrl') ?? FOREST_SERVER };
}

export function roleFinder(mapping: ForestMapping = {}): (user: ForestUser) => Promise<ForestRole | undefined> {
  const users = new Map(Object.entries(mapping.users ?? {}).map(([email, role]) => [canonicalEmail(email), role]));
  const roles = new Map(Object.entries(mapping.roles ?? {}));
  const fallback = mapping.defaultRole ?? fromEnvironment('defaultRole');
  return async (user) => {
    const role = users.get(user.email) ?? roles.get(user.role) ?? fallback;
    return (await mapping.identify?.(user)) ?? (role === undefined ? undefined : { role });
  };
}
