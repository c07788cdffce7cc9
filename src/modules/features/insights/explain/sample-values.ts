import type { Resource } from '../../../../catalog/model.js';
import type { ResolveContext } from '../../../../catalog/resolve/context.js';
import type { Subject } from '../../../../catalog/resolve/predicate.js';
import { findProperty } from '../../../../catalog/resolve/properties.js';
import { searchedFields } from '../../../../catalog/resolve/search.js';
import { casesOf } from '../../../../catalog/resolve/virtuals.js';
import {
  type FilterCondition,
  type FilterGroup,
  type FilterValue,
  isGroup,
  type Query,
} from '../../../../query/ast.js';
import { ExactNumber, type Value } from '../../../../query/exact-json.js';
import { type FieldType, OPERATORS } from '../../../../query/operators.js';
import type { QueryShape } from '../timing/query-shape.js';

interface Sampler {
  readonly context: ResolveContext;
  readonly sample: (resource: Resource, subject: Subject) => Promise<Value>;
}

/** For a column that holds no value at all. Any other type takes `1`. */
const STAND_INS: Partial<Record<FieldType, string>> = {
  text: 'sample',
  boolean: 'true',
  date: '2000-01-01',
  timestamp: '2000-01-01T00:00:00Z',
  time: '12:00:00',
  uuid: '00000000-0000-0000-0000-000000000000',
};

async function sampleOf(resource: Resource, subject: Subject, { sample }: Sampler): Promise<string> {
  const shown: unknown = await sample(resource, subject);
  const [value] = [shown].flat(2);
  if (value instanceof ExactNumber) return value.digits;
  if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean') return String(value);
  const { choices, element, type } = subject.field;
  return choices?.[0] ?? STAND_INS[element ?? type] ?? '1';
}

async function valuesFor(
  condition: FilterCondition,
  resource: Resource,
  sampler: Sampler,
): Promise<readonly FilterValue[]> {
  const { values: kind, min } = OPERATORS[condition.operator];
  if (kind === 'periods') return ['last_7_days'];
  const found = findProperty(resource, condition.property, sampler.context);
  const [group] = condition.values.filter(isGroup);
  if (group && found.kind === 'relation') return [await fillGroup(group, found.target, sampler)];
  if (kind === 'scalars' && found.kind === 'virtual') {
    const cases = casesOf(found.virtual, found.owner, sampler.context);
    return found.virtual.type === 'boolean' ? [true] : cases.slice(0, 1).map(({ value }) => value);
  }
  if (kind !== 'scalars' || found.kind !== 'subject') return condition.values;
  return Array<string>(Math.max(1, min)).fill(await sampleOf(found.owner, found.subject, sampler));
}

async function fillGroup(group: FilterGroup, resource: Resource, sampler: Sampler): Promise<FilterGroup> {
  const expressions = [];
  // One at a time, so that a long filter takes one connection.
  for (const filter of group.expressions) {
    expressions.push(
      isGroup(filter)
        ? await fillGroup(filter, resource, sampler)
        : { ...filter, values: await valuesFor(filter, resource, sampler) },
    );
  }
  return { ...group, expressions };
}

/** The longest word of a searched value, as the likeliest to be rare. */
async function sampleWord(resource: Resource, sampler: Sampler): Promise<string> {
  const fields = searchedFields(resource, sampler.context);
  const searched = fields.find(({ subject }) => subject.field.type === 'text') ?? fields[0];
  const text = searched ? await sampleOf(searched.hops.at(-1)?.target ?? resource, searched.subject, sampler) : '';
  const [longest] = text.split(/\s+/u).sort((a, b) => b.length - a.length);
  return Array.from(longest || 'sample')
    .slice(0, 40)
    .join('');
}

/** A query of this shape, with each value taken from some row of the table that it is compared with. */
export async function sampleQuery(shape: QueryShape, resource: Resource, sampler: Sampler): Promise<Query> {
  const { filter_group: filter, search, sort, fields, page } = shape;
  return {
    filter_group: filter && (await fillGroup(filter, resource, sampler)),
    search: search && (await sampleWord(resource, sampler)),
    sort,
    fields,
    pagination: page === undefined ? undefined : { page },
  };
}
