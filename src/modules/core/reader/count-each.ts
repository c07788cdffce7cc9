import { fieldOfColumn } from '../../../catalog/field-facts.js';
import { tableId } from '../../../catalog/introspect/schema.js';
import type { Catalog, Field, Relation, Resource, Table } from '../../../catalog/model.js';
import { conjunctsOf } from '../../../catalog/resolve/predicate.js';
import type { Selection } from '../../../catalog/resolve/selection.js';
import type { Execution } from '../../../db/database.js';
import { isUnavailable } from '../../../db/errors.js';
import type { Source, Sources } from '../../../db/source.js';
import { join, render, type Sql, sql, tableName } from '../../../db/sql.js';
import type { Count } from '../../../query/aggregation.js';
import { isLocal } from '../../../stores/federation/reach.js';
import { compileCount } from '../../../stores/postgres/compile/count.js';
import { executionOf, type Visit } from '../access/gate.js';
import type { Listing } from './listing.js';

/** The rows behind one to-many relation of one record. */
export interface RelatedRows {
  readonly relation: Relation;
  readonly listing: Listing;
}

interface Probe {
  readonly at: number;
  readonly count: Sql;
}

const MOST_COUNTED = 1000;
/** A table of this size is scanned in a few milliseconds. */
const SMALL_TABLE_BYTES = 2 * 1024 * 1024;
/** A statement locks each of its tables and their indexes, and the server has room for only so many locks. */
const MOST_AT_ONCE = 128;
const TIMEOUT_MS = { first: 750, again: 250, all: 2500 };

function isIndexed(field: Field | undefined): boolean {
  return field?.source.kind === 'column' && field.source.indexed;
}

/** The resource whose columns refer to the record: the target, or else the join table if that is a resource. */
function holderOf({ through }: Relation, target: Resource, { resources }: Catalog): Resource | undefined {
  return through ? [...resources.values()].find(({ table }) => tableId(table) === tableId(through.table)) : target;
}

/** A relation to one kind of row is usually indexed by its type first, and then by its link. */
function hasIndex({ links, only }: Relation, holder: Resource, { where }: Selection): boolean {
  const kinds = only ? conjunctsOf(where).flatMap((part) => (part.kind === 'equals' ? part.subject.field : [])) : [];
  return [...links.map(({ to }) => fieldOfColumn(holder.fields, to)), ...kinds].some(isIndexed);
}

/** Selects the count, or NULL if it would take a scan of a large table. Undefined if one statement cannot tell. */
function compileProbe({ relation, listing: { selection } }: RelatedRows, catalog: Catalog): Sql | undefined {
  if (selection.resource.external || !isLocal(selection)) return undefined;
  const holder = holderOf(relation, selection.resource, catalog);
  const count = sql`(${compileCount(selection, MOST_COUNTED + 1)})`;
  if (holder && hasIndex(relation, holder, selection)) return count;
  const table: (Partial<Table> & Pick<Table, 'schema' | 'name'>) | undefined = holder?.table ?? relation.through?.table;
  if (!table || holder?.hasChildren || !['table', 'materialized_view'].includes(table.kind ?? 'table'))
    return undefined;
  const name = render(tableName(table)).text;
  return sql`CASE WHEN pg_relation_size(${name}::regclass) <= ${SMALL_TABLE_BYTES} THEN ${count} END`;
}

/** Counts in one statement for each database. If that fails, it is halved until the list at fault is alone. */
export async function countEach(
  sources: Sources,
  visit: Visit,
  lists: readonly RelatedRows[],
): Promise<(Count | undefined)[]> {
  const counts: (Count | undefined)[] = lists.map(() => undefined);
  const deadline = performance.now() + TIMEOUT_MS.all;
  const execution: Execution = { ...executionOf(visit, { task: 'related' }), tryingMs: 0 };

  async function ask(source: Source, probes: readonly Probe[], timeoutMs: number): Promise<void> {
    if (performance.now() > deadline) return;
    const statement = sql`SELECT ${join(probes.map(({ count }) => count))}`;
    try {
      const [row = []] = await source.reads.readEach({ ...execution, timeoutMs }, (reader) => reader.text(statement));
      for (const [place, { at }] of probes.entries()) {
        const count = Number(row[place] ?? NaN);
        if (count > MOST_COUNTED) counts[at] = { count: MOST_COUNTED, accuracy: 'at_least' };
        else if (count >= 0) counts[at] = { count, accuracy: 'exact' };
      }
    } catch (error) {
      execution.signal?.throwIfAborted();
      if (probes.length === 1 || isUnavailable(error)) return;
      const half = Math.ceil(probes.length / 2);
      for (const part of [probes.slice(0, half), probes.slice(half)]) await ask(source, part, TIMEOUT_MS.again);
    }
  }

  const bySource = new Map<Source, Probe[]>();
  for (const [at, list] of lists.entries()) {
    const count = compileProbe(list, visit.context.catalog);
    if (!count) continue;
    const source = sources.of(list.listing.selection.resource);
    bySource.set(source, [...(bySource.get(source) ?? []), { at, count }]);
  }
  await Promise.all(
    [...bySource].map(async ([source, probes]) => {
      for (let start = 0; start < probes.length; start += MOST_AT_ONCE)
        await ask(source, probes.slice(start, start + MOST_AT_ONCE), TIMEOUT_MS.first);
    }),
  );
  return counts;
}
