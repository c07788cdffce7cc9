import { columnField } from '../../catalog/draft/column-field.js';
import type { Field } from '../../catalog/model.js';
import { ALWAYS, type CarriedRows, type Hop, type Operand } from '../../catalog/resolve/predicate.js';
import { stringifyExactJson, textOf, type Value } from '../../query/exact-json.js';
import type { FieldType } from '../../query/operators.js';
import { type Crossing, splitOperands } from './crossings.js';
import { type FarRow, farRows, type Reading } from './far-rows.js';
import { bareResource, endsOf } from './hops.js';
import type { Place } from './rewrite.js';
import { unlessTooMany } from './too-many-keys.js';

/** A far operand's values as a column of the near statement. */
export interface CarriedColumn {
  readonly type: FieldType;
  readonly values: readonly (string | null)[];
  /** Makes the operand out of the column's field, if it is not that field alone. */
  readonly read?: (field: Field, hops: readonly Hop[]) => Operand;
}

/** Chooses the form in which the values of the operand at `index` travel. */
export type Packing = (
  operand: Operand,
  values: readonly Value[],
  index: number,
) => CarriedColumn | Promise<CarriedColumn>;

/** PostgreSQL's own types alone, since the near database may lack any other. */
const SQL_TYPES: Partial<Record<FieldType, string>> = {
  integer: 'bigint',
  decimal: 'numeric',
  float: 'double precision',
  timestamp: 'timestamp with time zone',
  json: 'jsonb',
};

/** As a value of the same type. A virtual property and an enum become cases, which sort in the order of their choices. */
export function asTyped(operand: Operand, values: readonly Value[]): CarriedColumn {
  const printed = (print: (value: Value) => string): (string | null)[] =>
    values.map((value) => (value === null ? null : print(value)));
  if (operand.kind === 'subject' && (operand.subject.path || /json|array/.test(operand.subject.field.type))) {
    const read: CarriedColumn['read'] = (field, hops) => ({ kind: 'subject', hops, subject: { field, path: [] } });
    return { type: 'json', values: printed(stringifyExactJson), read };
  }
  if (operand.kind === 'subject' && !operand.subject.field.choices)
    return { type: operand.subject.field.type, values: printed(textOf) };
  const choices = operand.kind === 'cases' ? operand.cases.map(({ value }) => value) : operand.subject.field.choices;
  const read: CarriedColumn['read'] = (field, hops) => ({
    kind: 'cases',
    hops,
    cases: (choices ?? []).map((value) => ({
      value,
      when: { kind: 'equals', subject: { field }, values: [String(value)] },
    })),
  });
  return { type: 'text', values: printed(textOf), read };
}

function fieldOf(name: string, type: FieldType): Field {
  const fixed = { indexed: false, hasDefault: false, generated: false, mayInsert: false, mayUpdate: false, oid: 0 };
  return columnField({ ...fixed, name, type, sqlType: SQL_TYPES[type] ?? type, nullable: true, sortable: true });
}

/** Every far row that a candidate may lead to: all that there are if those are few, or else those that are linked. */
async function fetchRows(reading: Reading, crossing: Crossing): Promise<FarRow[]> {
  const { localizer } = reading;
  const { place } = crossing;
  const allowance = localizer.allowanceAt(place);
  const every = (most: number): Promise<Map<string, FarRow> | undefined> =>
    farRows(reading, crossing, { most }).catch(unlessTooMany);
  const linked = async (): Promise<Map<string, FarRow> | undefined> => {
    const selection = { resource: place.resource, where: place.candidates };
    const links = await localizer.sides.links(selection, endsOf(crossing.hop).near, allowance);
    return links && farRows(reading, crossing, { links, most: allowance.most }).catch(unlessTooMany);
  };
  const few = place.given === undefined ? await every(localizer.few.most) : undefined;
  return [...(few ?? (await linked()) ?? (await every(localizer.all.most)) ?? localizer.refuse()).values()];
}

/** Tells apart the joins of one statement, which are shared by their signatures. */
let carriedSoFar = 0;

/**
 * Makes operands local for the candidates of a place in PostgreSQL. Far values are fetched, and joined to the near rows
 * in the statement, which can then sort and group by them.
 */
export async function carryOperands(
  reading: Reading,
  place: Place,
  operands: readonly Operand[],
  pack: Packing,
): Promise<Operand[]> {
  const { local, crossings } = await splitOperands(reading.localizer, place, operands);
  for (const crossing of crossings) {
    const rows = await fetchRows(reading, crossing);
    const columns: (CarriedColumn & { index: number; field: Field })[] = [];
    for (const [at, { operand, index }] of crossing.wanted.entries()) {
      const column = await pack(
        { ...operand, hops: [crossing.hop, ...operand.hops] },
        rows.map(({ values }) => values[at] ?? null),
        index,
      );
      columns.push({ ...column, index, field: fieldOf(`v${at}`, column.type) });
    }
    const carried: CarriedRows = {
      fields: endsOf(crossing.hop).near.fields,
      links: rows.map(({ link }) => link),
      columns: columns.map(({ field, values }) => ({ name: field.name, sqlType: field.source.sqlType, values })),
    };
    const name = `carried ${++carriedSoFar}`;
    const target = bareResource({ ...crossing.place.resource, name, table: { schema: '', name, kind: 'table' } });
    const hops = [
      ...crossing.path,
      { relation: { ...crossing.hop.relation, links: [] }, target, scope: ALWAYS, carried },
    ];
    for (const { index, field, read } of columns)
      local[index] = read?.(field, hops) ?? { kind: 'subject', hops, subject: { field } };
  }
  return local;
}
