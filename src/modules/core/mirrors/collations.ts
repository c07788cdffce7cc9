import { qualified } from '../../../changes/subscriptions.js';
import type { Queryable } from '../../../db/database.js';
import { sql } from '../../../db/sql.js';
import type { SlotLimitations } from '../../../stores/opensearch/mirror/compile.js';
import { fieldOf } from '../../../stores/opensearch/mirror/slots.js';
import type { Mirror } from './mirror.js';

interface Collation {
  readonly name: string;
  readonly bytewise: boolean | null;
  readonly deterministic: boolean | null;
}

/**
 * Finds the text slots whose PostgreSQL collation sorts differently from the cluster, or even disagrees on which texts
 * are equal. The cluster always compares bytes.
 */
export async function slotLimitationsOf(database: Queryable, { resource, slots }: Mirror): Promise<SlotLimitations> {
  const texts = [...slots.values()].flatMap(({ name, operand }) => {
    const { type, element, source } = fieldOf(operand) ?? {};
    if ((element ?? type) !== 'text') return [];
    const { table } = operand.hops.at(-1)?.target ?? resource;
    return [{ name, relation: qualified(table), attribute: source?.kind === 'column' ? source.column : null }];
  });
  // The database's provider is read through JSON, because PostgreSQL 14 has no such column.
  const collations = await database.query<Collation>(sql`
    SELECT slot.name, collisdeterministic AS deterministic, getdatabaseencoding() = 'UTF8' AND
      CASE collprovider WHEN 'd' THEN provider = 'b' OR (provider = 'c' AND datcollate IN ('C', 'POSIX'))
                        ELSE collprovider = 'b' OR (collprovider = 'c' AND collcollate IN ('C', 'POSIX')) END AS bytewise
    FROM jsonb_to_recordset(${JSON.stringify(texts)}) slot(name text, relation text, attribute text)
    LEFT JOIN pg_attribute ON attrelid = to_regclass(relation) AND attname = attribute
    LEFT JOIN pg_collation ON pg_collation.oid = attcollation,
    (SELECT datcollate, coalesce(to_jsonb(d) ->> 'datlocprovider', 'c') AS provider
     FROM pg_database d WHERE datname = current_database()) own`);
  return {
    unsorted: collations.filter(({ bytewise }) => !bytewise).map(({ name }) => name),
    unusable: collations.filter(({ deterministic }) => deterministic === false).map(({ name }) => name),
  };
}
