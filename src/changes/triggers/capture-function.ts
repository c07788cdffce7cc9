import pg from 'pg';
import { quoteName } from '../../catalog/quote-name.js';
import { CHANGED_COLUMNS } from '../feed.js';
import type { Subscription } from '../subscriptions.js';
import { shortDigest } from '../tables/capture-name.js';
import { type CapturedColumn, storedColumns } from '../tables/captured-tables.js';

/** The types that become the same JSON whatever the writer's settings. */
const PLAIN_TYPE = /^(smallint|integer|bigint|numeric|uuid|text|character|boolean|date|timestamp)(?![\w.])/;

/**
 * The clauses that make the function print links as our own sessions read them. A float, a range or an amount of money
 * would otherwise be logged in the writer's style. Each clause costs every write, so plain keys go without.
 */
export function captureSettings({ links }: Subscription, table: ReadonlyMap<string, CapturedColumn>): string {
  if (links.every((link) => PLAIN_TYPE.test(table.get(link)?.type ?? 'text'))) return '';
  return `SET extra_float_digits = 1 SET DateStyle = 'ISO, YMD' SET IntervalStyle = postgres SET lc_monetary FROM CURRENT`;
}

/**
 * The body of a trigger function. The application's writes must never fail because of it, so:
 * - It names columns only in its text. `UPDATE OF` or `WHEN` would stop the application from dropping them.
 * - Whatever goes wrong in reading the row (a column renamed, dropped or retyped) is caught, and logged with no links,
 *   which means "anything may have changed". TRUNCATE is logged the same way.
 * - It writes outside the block that catches, since a write inside would use up a subtransaction ID for every row.
 *
 * An open connection keeps the plans that it made for a column's old type until the function is replaced. So the body
 * starts with the versions of its columns, and differs whenever one of them is altered.
 */
export function captureBody(
  topic: string,
  subscription: Subscription,
  table: ReadonlyMap<string, CapturedColumn>,
): string {
  const links = subscription.links.filter((link) => table.has(link));
  const columns = subscription.columns?.filter((column) => table.has(column));
  const versions = storedColumns([...links, ...(columns ?? [])], table).map((column) => table.get(column)?.version);
  const same = (names: readonly string[]): string => {
    const read = (row: string): string[] => storedColumns(names, table).map((name) => `${row}.${quoteName(name)}`);
    return `record_image_eq(ROW(${read('OLD').join(', ')}), ROW(${read('NEW').join(', ')}))`;
  };
  // An hstore would become a JSON object, which cannot be read back as one.
  const cast = (column: string): string => (table.get(column)?.type.endsWith('hstore') ? '::text' : '');
  const linksOf = (row: string): string =>
    `jsonb_build_object(${links.map((column) => `${pg.escapeLiteral(column)}, ${row}.${quoteName(column)}${cast(column)}`).join(', ')})`;
  const log = (value: string): string =>
    `INSERT INTO backroom.changes (source, links) VALUES (${pg.escapeLiteral(topic)}, ${value});`;
  const ifChanged = (column: string): string => `CASE WHEN NOT ${same([column])} THEN ${pg.escapeLiteral(column)} END`;
  const nameColumns =
    subscription.related && columns?.length
      ? `\n      touched := touched || jsonb_build_object('${CHANGED_COLUMNS}', ARRAY[${columns.map(ifChanged).join(', ')}]);`
      : '';
  return `
-- For the columns at version ${shortDigest(versions.join())}.
DECLARE
  touched jsonb;
  departed jsonb;
BEGIN
  BEGIN
    IF TG_OP = 'UPDATE' THEN
      IF ${columns ? same(columns) : 'record_image_eq(OLD, NEW)'} THEN RETURN NULL; END IF;
      touched := ${linksOf('NEW')};
      departed := NULLIF(${linksOf('OLD')}, touched);${nameColumns}
    ELSIF TG_OP = 'INSERT' THEN
      touched := ${linksOf('NEW')};
    ELSIF TG_OP = 'DELETE' THEN
      touched := ${linksOf('OLD')};
    END IF;
  EXCEPTION WHEN OTHERS THEN
    touched := NULL;
  END;
  ${log('touched')}
  IF departed IS NOT NULL THEN ${log('departed')} END IF;
  RETURN NULL;
END`;
}
