import express from 'express';
import { z } from 'zod';
import { DEFAULT_LIMITS, type Limits } from '../../../query/limits.js';
import { booleanVariable, numbersLike, variableReader, withDefaults } from './option-schema.js';

export interface PlatformOptions {
  /** Where a host application serves Backroom. Default `/backroom`. */
  readonly path?: string;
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

export const platformVariable = variableReader({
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
    writable: z.boolean(),
    limits: numbersLike(DEFAULT_LIMITS),
    poolSize: z.int().min(4, 'Expected at least 4, since background jobs can hold 3 connections'),
    jobs: z.boolean(),
    logRequests: z.boolean(),
    trustProxy: z
      .union([z.boolean(), z.int().min(0), z.string(), z.array(z.string())])
      .refine(isProxySetting, NOT_PROXIES),
  };

  readonly writable: boolean;
  readonly limits: Limits;
  readonly poolSize: number;
  readonly jobs: boolean;
  readonly logRequests: boolean;
  readonly trustProxy: PlatformOptions['trustProxy'];

  constructor(options: PlatformOptions) {
    this.writable = options.writable ?? platformVariable('BACKROOM_WRITABLE') ?? false;
    this.limits = withDefaults(DEFAULT_LIMITS, options.limits);
    this.poolSize = options.poolSize ?? 20;
    this.jobs = options.jobs ?? true;
    this.logRequests = options.logRequests ?? platformVariable('BACKROOM_LOG_REQUESTS') ?? false;
    this.trustProxy = options.trustProxy ?? platformVariable('BACKROOM_TRUST_PROXY');
  }
}
