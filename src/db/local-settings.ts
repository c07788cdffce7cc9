import pg from 'pg';

/** Settings by name, such as those that row-level security policies read. */
export type SessionSettings = Readonly<Record<string, string>>;

/** A pool carries the operator's settings, so that they reach all the work that is done through it. */
export interface PoolOptions extends pg.PoolConfig {
  readonly sessionSettings?: SessionSettings;
  /** Set for a source apart. */
  readonly apart?: true;
}

/** These make a transaction independent of the server's and the role's defaults. Compiling costs more than most pages do. */
export const FIXED_SETTINGS: SessionSettings = {
  TimeZone: 'UTC',
  DateStyle: 'ISO, YMD',
  extra_float_digits: '1',
  jit: 'off',
  IntervalStyle: 'postgres',
  bytea_output: 'hex',
};

const RESERVED = [
  ...Object.keys(FIXED_SETTINGS),
  'statement_timeout',
  'lock_timeout',
  'application_name',
  'role',
  'session_authorization',
];

/** Whether Backroom relies on its own value for a setting. */
export function isReservedSetting(name: string): boolean {
  return RESERVED.some((reserved) => reserved.toLowerCase() === name.toLowerCase());
}

/** Columns for a `SELECT`. The settings last for one transaction, so that they are safe behind a pooler. */
export function setLocally(settings: SessionSettings): string[] {
  return Object.entries(settings).map(
    ([name, value]) => `set_config(${pg.escapeLiteral(name)}, ${pg.escapeLiteral(value)}, true)`,
  );
}

const FIXED_COLUMNS = setLocally(FIXED_SETTINGS);

export function sessionSettingsOf(pool: pg.Pool): SessionSettings {
  return (pool.options as PoolOptions).sessionSettings ?? {};
}

/** Only tests change it. */
export const SILENCE = { ms: 30_000 };

/**
 * Columns that have a source apart end a transaction by itself, if this process freezes or is cut off and so cannot give
 * way. It may do so between statements, or while rows are being sent. A stricter setting of the role's stands.
 */
export function silenceLimits(pool: pg.Pool): string[] {
  if (!(pool.options as PoolOptions).apart) return [];
  const idle = 'idle_in_transaction_session_timeout';
  const own = `nullif(extract(epoch FROM current_setting('${idle}')::interval) * 1000, 0)`;
  return [
    `set_config('${idle}', least(${own}, ${SILENCE.ms})::integer::text, true)`,
    ...setLocally({ tcp_user_timeout: String(SILENCE.ms) }),
  ];
}

/** The statement that sets a transaction up. `more` are further columns, which come last. */
export function localSettings(pool: pg.Pool, timeoutMs: number, more: readonly string[]): string {
  const timeout = String(Math.max(1, Math.ceil(timeoutMs)));
  return `SELECT ${[...setLocally({ ...sessionSettingsOf(pool), statement_timeout: timeout }), ...FIXED_COLUMNS, ...more].join(', ')}`;
}
