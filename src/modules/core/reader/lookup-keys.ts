import type { Resource } from '../../../catalog/model.js';
import { scopeOf } from '../../../catalog/resolve/rules.js';
import { rethrowExplained } from '../../../db/errors.js';
import { findRows } from '../../../stores/postgres/write/find-rows.js';
import { executionOf, type Visit } from '../access/gate.js';
import { findRecords, type FoundKeys, type Spellings, type ValueSearch } from './find-records.js';
import type { ReadParts } from './listing.js';
import { sourcesOf } from './read-events.js';

export type KeySearch = Pick<ValueSearch, 'by' | 'limit'> & { readonly wanted: readonly Spellings[] };

/** See `Reader.lookupKeys`. */
export async function lookupKeys(
  parts: ReadParts,
  visit: Visit,
  resource: Resource,
  { by, wanted, limit }: KeySearch,
  describe: (found: FoundKeys) => object,
): Promise<FoundKeys> {
  const { name } = resource;
  const where = scopeOf(resource, visit.context);
  await visit.segments.settle();
  const anyCase = by.every((field) => visit.context.policy.visibility(resource, field.name) === 'visible');
  // Bare keys cost little once they are read, and a list may name a great many.
  const execution = { ...executionOf(visit, { resource: name }), mostBytes: 4 * visit.context.limits.pageBytes };
  const findInScope: typeof findRows = async (session, lookup) =>
    findRows(session, await parts.stores.localizeLookup(session, lookup, execution));
  const found = await parts.sources
    .of(resource)
    .transaction('READ ONLY', execution, (session) =>
      findRecords(session, { resource, where, by, anyCase, limit }, wanted, [], findInScope),
    )
    .catch(rethrowExplained(execution));
  const keys = found.map((images) => images.map(({ key }) => key));
  parts.audit.recordRead(visit.request, {
    action: 'record.count',
    resource: name,
    details: describe(keys),
    sources: sourcesOf({ selection: { resource, where }, segment: undefined, order: [], columns: [] }),
  });
  return keys;
}
