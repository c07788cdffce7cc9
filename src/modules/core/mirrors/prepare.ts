import { sqlName } from '../../../catalog/quote-name.js';
import { ALWAYS } from '../../../catalog/resolve/predicate.js';
import { sourceOf } from '../../../catalog/sources.js';
import type { Home } from '../../../db/home.js';
import type { Sources } from '../../../db/source.js';
import { sql } from '../../../db/sql.js';
import { Problem, quote } from '../../../query/problem.js';
import { handWrittenSql } from '../../../segments/planning/hand-written-sql.js';
import { linkTypes, subscriptionsOf } from '../../../segments/planning/watches.js';
import type { SlotLimitations } from '../../../stores/opensearch/mirror/compile.js';
import type { MirrorIndex } from '../../../stores/opensearch/mirror/mirror-index.js';
import { fieldOf } from '../../../stores/opensearch/mirror/slots.js';
import type { Mirror } from './mirror.js';
import { isColocated, type RowParts } from './mirrored-rows.js';
import { type MirrorRow, updateMirror } from './mirror-row.js';

interface Collation {
  readonly name: string;
  readonly bytewise: boolean | null;
  readonly deterministic: boolean | null;
}

/**
 * Finds the text slots whose PostgreSQL collation sorts differently from the cluster, or even disagrees on which texts
 * are equal. The cluster always compares bytes.
 */
async function slotLimitationsOf(sources: Sources, { resource, slots }: Mirror): Promise<SlotLimitations> {
  const texts = [...slots.values()].flatMap(({ name, operand }) => {
    const { type, element, source } = fieldOf(operand) ?? {};
    if ((element ?? type) !== 'text') return [];
    const { table } = operand.hops.at(-1)?.target ?? resource;
    return [
      {
        name,
        database: sourceOf(table),
        relation: sqlName(table),
        attribute: source?.kind === 'column' ? source.column : null,
      },
    ];
  });
  // The database's provider is read through JSON, because PostgreSQL 14 has no such column.
  const collationsIn = (name: string): Promise<Collation[]> =>
    sources.named(name).query<Collation>(sql`
    SELECT slot.name, collisdeterministic AS deterministic, getdatabaseencoding() = 'UTF8' AND
      CASE collprovider WHEN 'd' THEN provider = 'b' OR (provider = 'c' AND datcollate IN ('C', 'POSIX'))
                        ELSE collprovider = 'b' OR (collprovider = 'c' AND collcollate IN ('C', 'POSIX')) END AS bytewise
    FROM jsonb_to_recordset(${JSON.stringify(texts.filter(({ database }) => database === name))}) slot(name text, relation text, attribute text)
    LEFT JOIN pg_attribute ON attrelid = to_regclass(relation) AND attname = attribute
    LEFT JOIN pg_collation ON pg_collation.oid = attcollation,
    (SELECT datcollate, coalesce(to_jsonb(d) ->> 'datlocprovider', 'c') AS provider
     FROM pg_database d WHERE datname = current_database()) own`);
  const collations = (await Promise.all([...new Set(texts.map(({ database }) => database))].map(collationsIn))).flat();
  return {
    unsorted: collations.filter(({ bytewise }) => !bytewise).map(({ name }) => name),
    unusable: collations.filter(({ deterministic }) => deterministic === false).map(({ name }) => name),
  };
}

/**
 * Creates the index and starts capturing changes. Each step commits by itself. The last one stores the feed's position,
 * and changes are kept from then on.
 */
export async function prepareLoad(
  { home, sources, feed }: RowParts & { readonly home: Home },
  mirror: Mirror,
  row: MirrorRow,
  index: MirrorIndex,
): Promise<void> {
  const subscriptions = subscriptionsOf(mirror.watches);

  await feed.check(subscriptions);
  const uuid = row.index_uuid ?? (await index.create(mirror));
  await updateMirror(home, row, sql`index_uuid = ${uuid}, subscriptions = ${JSON.stringify(subscriptions)}`);
  const operands = [...mirror.slots.values()].map(({ operand }) => operand);
  const fingerprint = await feed.subscribe(
    subscriptions,
    handWrittenSql(mirror.resource, mirror.watches, ALWAYS, operands, isColocated(sources, mirror)),
  );
  if (fingerprint.interrupted !== null) {
    throw new Problem(
      409,
      'trigger_disabled',
      `Its trigger on ${quote(fingerprint.interrupted)} misses writes. Run \`backroom doctor\`.`,
    );
  }
  const { unsorted, unusable } = await slotLimitationsOf(sources, mirror);
  await updateMirror(
    home,
    row,
    sql`snapshot = ${feed.position}, fingerprint = ${JSON.stringify(fingerprint)}, as_of = now(),
        link_types = ${JSON.stringify(await linkTypes(feed, mirror))}, unsorted = ${unsorted}, unusable = ${unusable}`,
  );
}
