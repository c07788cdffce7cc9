import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import type pg from 'pg';
import { RULES } from '../rig/rules.js';
import type { Sample } from './traffic.js';

export interface Check {
  readonly what: string;
  readonly found: string;
  readonly passed: boolean;
}

/** A write that was not acknowledged may or may not have happened, but never without its event. */
export async function checkWrites(pool: pg.Pool, samples: readonly Sample[]): Promise<Check[]> {
  const references = async (text: string): Promise<Set<string>> =>
    new Set((await pool.query<{ reference: string }>(text)).rows.map(({ reference }) => reference));
  const stored = await references(`SELECT reference FROM transactions WHERE reference LIKE 'LOAD-%'`);
  const logged = await references(
    `SELECT after ->> 'reference' AS reference FROM backroom.audit_events WHERE action = 'record.update'`,
  );
  const acknowledged = samples.flatMap(({ request, status }) => (status === 200 && request.write?.reference) || []);
  const lost = acknowledged.filter((reference) => !stored.has(reference) || !logged.has(reference)).length;
  const lone = [...stored, ...logged].filter((reference) => stored.has(reference) !== logged.has(reference)).length;
  return [
    { what: 'Acknowledged writes lost', found: `${lost} of ${acknowledged.length}`, passed: !lost && stored.size > 0 },
    { what: 'Changes without an event, or events without a change', found: String(lone), passed: lone === 0 },
  ];
}

/** `catchUp` reads the segment, as a user would. */
export async function checkSegments(pool: pg.Pool, catchUp: (name: string) => Promise<number>): Promise<Check[]> {
  const checks: Check[] = [];
  for (const { name, ids } of RULES) {
    const size = await catchUp(name);
    const { rows } = await pool.query<{ members_table: string }>(
      'SELECT members_table FROM backroom.segments WHERE name = $1',
      [name],
    );
    const compared = await pool.query<{ wanted: number; wrong: number }>(`
      SELECT count(id)::int AS wanted, count(*) FILTER (WHERE id IS NULL OR k0 IS NULL)::int AS wrong
      FROM (${ids}) rule FULL JOIN backroom.${rows[0]?.members_table} ON k0 = id`);
    const { wanted, wrong } = compared.rows[0] ?? {};
    checks.push({ what: `Wrong members in ${name}`, found: `${wrong} of ${size}`, passed: !wrong && size === wanted });
  }
  return checks;
}

export async function checkChain(databaseUrl: string, secret: string): Promise<Check> {
  const command = ['dist/cli/main.js', 'audit', 'verify', '--database-url', databaseUrl];
  const { stdout, passed } = await promisify(execFile)(process.execPath, command, {
    env: { ...process.env, BACKROOM_SECRET: secret },
  }).then(
    (ended) => ({ ...ended, passed: true }),
    (failure: unknown) => ({ stdout: String(failure), passed: false }),
  );
  return { what: 'backroom audit verify', found: stdout.trim().split('\n')[0] ?? '', passed };
}
