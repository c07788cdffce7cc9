import { Logger } from '@nestjs/common';
import type { Source, Sources } from '../../../db/source.js';
import { sql } from '../../../db/sql.js';
import { quote } from '../../../query/problem.js';

async function warnIfReadOnly(source: Source): Promise<void> {
  const [session] = await source.query<{ standby: boolean }>(
    sql`SELECT pg_is_in_recovery() AS standby WHERE current_setting('transaction_read_only')::boolean`,
  );
  if (!session) return;
  const cause = session.standby ? 'it is a standby' : 'its connections are read-only';
  new Logger('Backroom').warn(
    `The source ${quote(source.traits.name)} is set to be writable, but ${cause}, so every change there will be refused.`,
  );
}

/** It only warns, since a standby may be promoted. The start does not wait for it, since a source may be down. */
export function warnOfReadOnlySources({ apart }: Sources, writable: boolean): void {
  for (const source of apart) if (source.traits.writable ?? writable) warnIfReadOnly(source).catch(() => undefined);
}
