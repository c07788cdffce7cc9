import { createHash } from 'node:crypto';
import pg from 'pg';
import { quoteName } from '../../catalog/quote-name.js';
import { CHANGED_COLUMNS } from '../feed.js';
import type { Subscription } from '../subscriptions.js';

export const CAPTURE_PREFIX = 'capture_';

/** The name of the function, in `backroom`, that logs one table's changes. Its triggers are named after it. */
export function captureName(topic: string): string {
  return CAPTURE_PREFIX + createHash('sha256').update(topic).digest('hex').slice(0, 12);
}

/**
 * The body of a trigger function. The application's writes must never fail because of it, so:
 * - It names columns only in its text. `UPDATE OF` or `WHEN` would stop the application from dropping them.
 * - Whatever goes wrong in reading the row (a column renamed, dropped or retyped) is caught, and logged with no links,
 *   which means "anything may have changed". TRUNCATE is logged the same way.
 * - It writes outside the block that catches, since a write inside would use up a subtransaction ID for every row.
 */
export function captureBody(topic: string, { columns, links, related }: Subscription): string {
  const read = (row: string): string =>
    columns ? `ROW(${columns.map((column) => `${row}.${quoteName(column)}`).join(', ')})` : row;
  const linksOf = (row: string): string =>
    `jsonb_build_object(${links.map((column) => `${pg.escapeLiteral(column)}, ${row}.${quoteName(column)}`).join(', ')})`;
  const log = (value: string): string =>
    `INSERT INTO backroom.changes (source, links) VALUES (${pg.escapeLiteral(topic)}, ${value});`;
  const ifChanged = (column: string): string =>
    `CASE WHEN NOT record_image_eq(ROW(OLD.${quoteName(column)}), ROW(NEW.${quoteName(column)})) THEN ${pg.escapeLiteral(column)} END`;
  const nameColumns =
    related && columns?.length
      ? `\n      touched := touched || jsonb_build_object('${CHANGED_COLUMNS}', ARRAY[${columns.map(ifChanged).join(', ')}]);`
      : '';
  return `
DECLARE
  touched jsonb;
  departed jsonb;
BEGIN
  BEGIN
    IF TG_OP = 'UPDATE' THEN
      IF record_image_eq(${read('OLD')}, ${read('NEW')}) THEN RETURN NULL; END IF;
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
