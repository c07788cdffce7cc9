import { isDeepStrictEqual } from 'node:util';
import { unknownName } from '../../catalog/draft/report.js';
import type { ExternalShape } from '../../catalog/external.js';
import type { IndexOptions } from '../../catalog/opensearch-options.js';
import type { Cluster, RequestLimits } from './cluster.js';
import { every, except, exists } from './dsl.js';
import { flatten, type MappedField, type PropertyMapping, readField } from './mapping.js';
import { Search } from './search.js';

const LIMITS: RequestLimits = { timeoutMs: 15_000 };

function shownOnly(reading: MappedField): MappedField {
  return { ...reading, field: { ...reading.field, operators: [], sortable: false, indexed: false }, cutsOff: false };
}

/**
 * Merges the fields of the indices behind a pattern. A field on which they disagree can only be shown, since no query
 * on it would mean the same in all of them.
 */
function merge(readings: readonly (readonly [string, MappedField])[]): Map<string, MappedField> {
  const merged = new Map<string, MappedField>();
  for (const [name, reading] of readings) {
    const known = merged.get(name);
    if (!known || isDeepStrictEqual(known, reading)) merged.set(name, reading);
    else if (known.field.type === reading.field.type) merged.set(name, shownOnly(known));
    else merged.set(name, readField(name, {}));
  }
  return merged;
}

/** The fields in which some value is too long for its keyword. A filter would miss that document. */
async function incomplete(search: Search, readings: ReadonlyMap<string, MappedField>): Promise<string[]> {
  const tests = [...readings]
    .filter(([name, { cutsOff, column }]) => cutsOff && column.path !== name)
    .map(([name, { column }]) => [name, every([exists(name), except(exists(column.path))])] as const);
  const found = await Promise.all(
    tests.map(async ([name, query]) => ((await search.count(query, 0)).count > 0 ? [name] : [])),
  );
  return found.flat();
}

/** Reads an index's fields, and what can be done with each, from its mapping. */
export async function describeIndex(cluster: Cluster, options: IndexOptions): Promise<ExternalShape> {
  const { index, key = ['id'], fields: declared = {} } = options;
  const indices = await cluster.call<Record<string, { mappings: PropertyMapping }>>(
    { method: 'GET', path: [index, '_mapping'], querystring: { allow_no_indices: 'false' } },
    LIMITS,
  );
  const readings = merge(
    Object.keys(indices)
      .sort()
      .flatMap((name) => flatten(indices[name]?.mappings.properties))
      .map(([name, mapped]) => [name, readField(name, mapped, Object.hasOwn(declared, name) ? declared[name] : {})]),
  );
  const unknown = Object.keys(declared).find((name) => !readings.has(name));
  if (unknown !== undefined) throw new Error(`In its mapping ${unknownName('field', unknown, readings.keys())}`);
  const lossy = await incomplete(new Search(cluster, index, LIMITS), readings);
  const all = [...readings].map(
    ([name, reading]) => [name, lossy.includes(name) ? shownOnly(reading) : reading] as const,
  );
  return {
    external: { kind: 'index', options, columns: Object.fromEntries(all.map(([name, { column }]) => [name, column])) },
    fields: Object.fromEntries(all.map(([name, { field }]) => [name, field])),
    key,
  };
}
