import { z } from 'zod';
import { sqlState } from '../../../db/errors.js';
import type { Source } from '../../../db/source.js';
import { sql } from '../../../db/sql.js';
import { quote } from '../../../query/problem.js';
import { isTimeZone } from '../../../query/time-zones.js';
import { StartupError } from '../../platform/settings/startup-error.js';

const INVALID_PARAMETER = '22023';
const EXECUTION = { timeoutMs: 60_000, tags: { action: 'catalog' } };

/** Only a full name will do, since PostgreSQL reads a short one such as `CET` as an offset that never changes. */
export const timestampZoneSchema = z
  .string()
  .refine(
    (name) => name === 'UTC' || (/^[A-Za-z]+(\/[\w+-]+)+$/.test(name) && isTimeZone(name)),
    'Expected UTC, or the name of a zone such as Europe/Paris',
  );

/** The database converts the values, and its list of zones may differ from ours. */
export async function checkTimestampZone(source: Source, zone = 'UTC'): Promise<void> {
  if (zone === 'UTC') return;
  try {
    await source.readText(EXECUTION, sql`SELECT now() AT TIME ZONE ${zone}::text`);
  } catch (error) {
    if (sqlState(error) !== INVALID_PARAMETER) throw error;
    const database = source.traits.apart ? `the source ${quote(source.traits.name)}` : 'the database';
    throw new StartupError(`The option timestampZone names ${zone}, a zone that ${database} does not know.`);
  }
}
