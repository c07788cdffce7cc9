import type { DataSource } from 'typeorm';
import { z } from 'zod';
import type { ResourceDefinition } from '../catalog/define/definition.js';
import { DEFAULT_LIMITS, type Limits } from '../query/limits.js';
import { didYouMean, quote } from '../query/problem.js';
import { emailSchema, passwordSchema } from './core/identity/credentials.js';
import { ACCESS_OPTIONS, type AccessOptions, isProxySetting } from './core/identity/identity-settings.js';
import { DEFAULT_SIGN_IN } from './core/identity/sign-in-options.js';
import type { ActionDefinition } from './features/actions/define/definition.js';
import type { Dashboard } from './features/charts/dashboards/chart.js';
import { declaredDashboardsSchema } from './features/charts/dashboards/dashboard-schemas.js';
import { FOREST_OPTIONS, type ForestOptions } from './features/forest/backend/forest-options.js';
import { OIDC_OPTIONS, OIDC_VARIABLES } from './features/oidc/oidc-options.js';
import { StartupError } from './platform/settings/startup-error.js';

export interface BackroomOptions extends AccessOptions {
  /** Where a host application serves Backroom. Default `/backroom`. */
  readonly path?: string;
  /** The application's data source, or its name in `@nestjs/typeorm`. Its entities become resources. */
  readonly dataSource?: DataSource | string;
  /** Where Backroom connects. By default where the data source does, else `DATABASE_URL`. */
  readonly databaseUrl?: string;
  /** A streaming replica for lists, counts and exports. Default `BACKROOM_REPLICA_URL`. */
  readonly replicaUrl?: string;
  /** Whether tables with no entity become resources. By default, only when there is no data source. */
  readonly introspect?: boolean | { readonly schemas: readonly string[] };
  /** The only tables to show: `table` or `schema.table`, in which `*` stands for anything. */
  readonly include?: readonly string[];
  /** Tables to leave out. */
  readonly exclude?: readonly string[];
  readonly resources?: readonly ResourceDefinition[];
  /** Dashboards that only the code can change. */
  readonly dashboards?: readonly Dashboard[];
  readonly actions?: readonly ActionDefinition[];
  /** Whether business data may be changed. Default `BACKROOM_WRITABLE`, else false. */
  readonly writable?: boolean;
  /** Keys the audit log's signatures. Default `BACKROOM_SECRET`, else what `secretFile` holds. */
  readonly secret?: string;
  /** Made if it is missing. Default `BACKROOM_SECRET_FILE`, else `~/.local/state/backroom/secret`. */
  readonly secretFile?: string;
  /** The first administrator. Default `BACKROOM_ADMIN_EMAIL` and `BACKROOM_ADMIN_PASSWORD`. */
  readonly admin?: { readonly email?: string; readonly password?: string };
  readonly limits?: Partial<Limits>;
  /** Connections in Backroom's own pool. Default 20. */
  readonly poolSize?: number;
  /** With `false` this instance runs no background jobs, and leaves them to the others. */
  readonly jobs?: boolean;
  /** Logs a line for each request. Default `BACKROOM_LOG_REQUESTS`, else false. */
  readonly logRequests?: boolean;
  /** For the bridge in `backroom-admin/forest`. */
  readonly forest?: ForestOptions;
}

/** An object whose keys are all optional, and which offers the nearest name for one it does not know. */
function optionsOf(shape: z.ZodRawShape): z.ZodType {
  const unknown = (key: string): string => `${quote(key)} is not known. ${didYouMean(key, Object.keys(shape)) ?? ''}`;
  const error = (issue: z.core.$ZodRawIssue): string | undefined =>
    issue.code === 'unrecognized_keys' ? issue.keys.map((key) => unknown(key).trim()).join(' ') : undefined;
  return z.strictObject(shape, { error }).partial();
}

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;
const databaseUrl = z.string().regex(/^postgres(ql)?:\/\//, 'Expected a URL like postgres://user:password@host/name');
// The largest value that both PostgreSQL's timeouts and Node's timers take.
const limit = z.int().min(1).max(0x7fff_ffff);

const optionsSchema = optionsOf({
  path: z.string().regex(/^\/?([\w.~-]+(\/|$))*$/, 'Expected a plain path like /backroom'),
  dataSource: z.custom(
    (value) => typeof value === 'string' || (isObject(value) && 'entityMetadatas' in value),
    'Expected a TypeORM DataSource or its name',
  ),
  databaseUrl,
  replicaUrl: databaseUrl,
  introspect: z.union([z.boolean(), z.strictObject({ schemas: z.array(z.string()) })], {
    error: 'Expected true, false or { schemas: [...] }',
  }),
  include: z.array(z.string()),
  exclude: z.array(z.string()),
  resources: z.array(z.custom(isObject, 'Expected a resource definition')),
  dashboards: declaredDashboardsSchema,
  actions: z.array(z.custom(isObject, 'Expected an action definition')),
  writable: z.boolean(),
  secret: z.string().min(1),
  secretFile: z.string().min(1),
  admin: optionsOf({ email: emailSchema, password: passwordSchema }),
  ...ACCESS_OPTIONS,
  oidc: optionsOf(OIDC_OPTIONS),
  passwordSignIn: z.boolean(),
  signIn: optionsOf(Object.fromEntries(Object.keys(DEFAULT_SIGN_IN).map((name) => [name, limit]))),
  limits: optionsOf(Object.fromEntries(Object.keys(DEFAULT_LIMITS).map((name) => [name, limit]))),
  poolSize: z.int().min(4, 'Expected at least 4, since background jobs can hold 3 connections'),
  jobs: z.boolean(),
  logRequests: z.boolean(),
  forest: optionsOf(FOREST_OPTIONS),
});

const VARIABLES = {
  DATABASE_URL: databaseUrl,
  BACKROOM_REPLICA_URL: databaseUrl,
  BACKROOM_LOG_REQUESTS: z.stringbool({ error: 'Expected true or false' }),
  BACKROOM_WRITABLE: z.stringbool({ error: 'Expected true or false' }),
  BACKROOM_TRUST_PROXY: z
    .string()
    .transform((text): number | string => (/^\d+$/.test(text) ? Number(text) : text))
    .refine(isProxySetting, 'Expected a number of proxies, or their addresses or subnets'),
  BACKROOM_SECRET: z.string(),
  BACKROOM_SECRET_FILE: z.string(),
  BACKROOM_ADMIN_EMAIL: emailSchema,
  BACKROOM_ADMIN_PASSWORD: passwordSchema,
  BACKROOM_PASSWORD_SIGN_IN: z.stringbool({ error: 'Expected true or false' }),
  ...OIDC_VARIABLES,
};

type Variables = typeof VARIABLES;

function check(schema: z.ZodType, input: unknown, subject: string): unknown {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const faults = result.error.issues.map(({ path, message }) => `${[subject, ...path].join('.')}: ${message}`);
  throw new StartupError(`Backroom's settings are not valid.\n${faults.map((fault) => `  ${fault}`).join('\n')}`);
}

export function checkOptions(options: BackroomOptions): void {
  check(optionsSchema, options, 'options');
}

/** An empty variable counts as unset, as it does in a compose file. */
export function readVariable<Name extends keyof Variables>(name: Name): z.output<Variables[Name]> | undefined {
  const text = process.env[name];
  return text ? (check(VARIABLES[name], text, name) as z.output<Variables[Name]>) : undefined;
}
