import type { Field, Resource } from '../../catalog/model.js';
import { ExactNumber, textOf, type Value } from '../../query/exact-json.js';
import type { MemoryRow } from '../memory/leaves.js';
import { floorAt, parseDecimal, printDecimal } from '../../query/decimals.js';
import { isList, storeMisbehaved, toValue } from '../values/to-value.js';
import { columnOf } from './compile.js';
import type { Dsl } from './dsl.js';
import { DATE_FORMAT, isTime } from './ranges.js';
import type { IndexHit } from './search.js';

/**
 * The values at a path in a document's `_source`. The path may be written there as nested objects, dotted names or
 * both, and may pass through lists.
 */
function valuesAt(source: Value, path: string): Value[] {
  if (isList(source)) return source.flatMap((item) => valuesAt(item, path));
  if (typeof source !== 'object' || source === null || source instanceof ExactNumber) return [];
  if (Object.hasOwn(source, path)) return [source[path] ?? null];
  return [...path.matchAll(/\./g)].flatMap(({ index }) => {
    const head = path.slice(0, index);
    return Object.hasOwn(source, head) ? valuesAt(source[head] ?? null, path.slice(index + 1)) : [];
  });
}

/** A value as the index has understood it, which is what filters and sorts go by. */
function asIndexed(resource: Resource, field: Field, value: Value): Value {
  const column = columnOf(resource, field);
  const { mapped, scale } = column;
  const type = field.element ?? field.type;
  if (value === null || type === 'text') return value;
  if (value === '' && mapped !== 'keyword') return mapped === 'boolean' ? false : null;
  if (isTime(column)) return type === 'date' ? textOf(value).slice(0, 10) : value;
  const number = scale === undefined ? undefined : parseDecimal(textOf(value));
  if (!number || scale === undefined) return value;
  const units =
    mapped === 'scaled_float'
      ? floorAt({ units: floorAt(number, scale + 1) + 5n, scale: 1 }, 0)
      : number.units / 10n ** BigInt(number.scale);
  return printDecimal({ units, scale });
}

function decodeField(resource: Resource, field: Field, hit: IndexHit): Value {
  const found = isTime(columnOf(resource, field))
    ? (hit.fields?.[field.name] ?? [])
    : valuesAt(hit._source ?? null, field.name);
  if (field.type === 'json') return found.length > 1 ? found : (found[0] ?? null);
  if (found.every((value) => value === null)) return toValue(resource, field, null);
  const values = found.flat().map((value) => asIndexed(resource, field, value));
  if (field.type === 'array') return toValue(resource, field, values);
  if (values.length > 1)
    throw storeMisbehaved(resource, 'holds a list in a field that is not declared with `array: true`');
  return toValue(resource, field, values[0]);
}

/** What a search must fetch for `decodeHit` to read these fields. */
export function fetchOf(resource: Resource, fields: readonly Field[]): Dsl {
  const dates = fields.filter((field) => isTime(columnOf(resource, field)));
  const others = fields.filter((field) => !dates.includes(field));
  return {
    _source: others.length > 0 && others.map(({ name }) => name),
    docvalue_fields: dates.map(({ name }) => ({ field: name, format: DATE_FORMAT })),
  };
}

export function decodeHit(resource: Resource, fields: readonly Field[], hit: IndexHit): MemoryRow {
  return new Map(fields.map((field) => [field.name, decodeField(resource, field, hit)]));
}
