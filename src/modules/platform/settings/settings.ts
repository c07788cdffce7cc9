import express from 'express';
import type { DataSource } from 'typeorm';
import { z } from 'zod';
import { DEFAULT_LIMITS, type Limits } from '../../../query/limits.js';
import { booleanVariable, isObject, numbersLike, variableReader, withDefaults } from './option-schema.js';
import { StartupError } from './startup-error.js';

export interface PlatformOptions {
  /** Where a host application serves Backroom. Default `/backroom`. */
  readonly path?: string;
  /** The application's data source, or its name in `@nestjs/typeorm`. Its entities become resources. */
  readonly dataSource?: DataSource | string;
  /** Where Backroom connects. By default where the data source does, else `DATABASE_URL`. */
  readonly databaseUrl?: string;
  /** A streaming replica for lists, counts and exports. Default `BACKROOM_REPLICA_URL`. */
  readonly replicaUrl?: string;
  /** Whether business data may be changed. Default `BACKROOM_WRITABLE`, else false. */
  readonly writable?: boolean;
  readonly limits?: Partial<Limits>;
  /** Connections in Backroom's own pool. Default 20. */
  readonly poolSize?: number;
  /** With `false` this instance runs no background jobs, and leaves them to the others. */
  readonly jobs?: boolean;
  /** Logs a line for each request. Default `BACKROOM_LOG_REQUESTS`, else false. */
  readonly logRequests?: boolean;
  /** Whose `X-Forwarded-*` headers to believe, as Express's `trust proxy`. Default the host's setting, else no one's. */
  readonly trustProxy?: boolean | number | string | readonly string[];
}

function isProxySetting(value: unknown): boolean {
  try {
    express().set('trust proxy', value);
    return true;
  } catch {
    return false;
  }
}

const NOT_PROXIES = 'Expected a number of proxies, or their addresses or subnets';
const databaseUrl = z.string().regex(/^postgres(ql)?:\/\//, 'Expected a URL like postgres://user:password@host/name');

export const platformVariable = variableReader({
  DATABASE_URL: databaseUrl,
  BACKROOM_REPLICA_URL: databaseUrl,
  BACKROOM_LOG_REQUESTS: booleanVariable,
  BACKROOM_WRITABLE: booleanVariable,
  BACKROOM_TRUST_PROXY: z
    .string()
    .transform((text): number | string => (/^\d+$/.test(text) ? Number(text) : text))
    .refine(isProxySetting, NOT_PROXIES),
});

/** The options that concern all of Backroom, with the environment and the defaults filled in. */
export class Settings {
  static readonly schema = {
    path: z.string().regex(/^\/?([\w.~-]+(\/|$))*$/, 'Expected a plain path like /backroom'),
    dataSource: z.custom(
      (value) => typeof value === 'string' || (isObject(value) && 'entityMetadatas' in value),
      'Expected a TypeORM DataSource or its name',
    ),
    databaseUrl,
    replicaUrl: databaseUrl,
    writable: z.boolean(),
    limits: numbersLike(DEFAULT_LIMITS),
    poolSize: z.int().min(4, 'Expected at least 4, since background jobs can hold 3 connections'),
    jobs: z.boolean(),
    logRequests: z.boolean(),
    trustProxy: z
      .union([z.boolean(), z.int().min(0), z.string(), z.array(z.string())])
      .refine(isProxySetting, NOT_PROXIES),
  };

  /** The application's data source. Backroom reads its metadata, and connects through a pool of its own. */
  readonly dataSource: DataSource | undefined;
  readonly databaseUrl: string | undefined;
  readonly replicaUrl: string | undefined;
  readonly writable: boolean;
  readonly limits: Limits;
  readonly poolSize: number;
  readonly jobs: boolean;
  readonly logRequests: boolean;
  readonly trustProxy: PlatformOptions['trustProxy'];

  constructor(options: PlatformOptions) {
    const { dataSource } = options;
    if (typeof dataSource === 'string') {
      throw new StartupError(`No data source is named "${dataSource}". Names are those given to TypeOrmModule.`);
    }
    if (dataSource && !dataSource.isInitialized) {
      throw new StartupError('The data source must be initialized before Backroom starts, or it has no entities.');
    }
    this.dataSource = dataSource;
    this.databaseUrl = options.databaseUrl ?? (dataSource ? undefined : platformVariable('DATABASE_URL'));
    if (!dataSource && !this.databaseUrl) {
      throw new StartupError('Backroom needs a database: set DATABASE_URL, or the option databaseUrl or dataSource.');
    }
    this.replicaUrl = options.replicaUrl ?? platformVariable('BACKROOM_REPLICA_URL');
    this.writable = options.writable ?? platformVariable('BACKROOM_WRITABLE') ?? false;
    this.limits = withDefaults(DEFAULT_LIMITS, options.limits);
    this.poolSize = options.poolSize ?? 20;
    this.jobs = options.jobs ?? true;
    this.logRequests = options.logRequests ?? platformVariable('BACKROOM_LOG_REQUESTS') ?? false;
    this.trustProxy = options.trustProxy ?? platformVariable('BACKROOM_TRUST_PROXY');
  }
}
