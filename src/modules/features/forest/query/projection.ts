import type { RecordData } from '@forestadmin/datasource-toolkit';
import type { ResolveContext } from '../../../../catalog/resolve/context.js';
import { findProperty } from '../../../../catalog/resolve/properties.js';
import { type Property, propertyName } from '../../../../query/ast.js';
import type { Value } from '../../../../query/exact-json.js';
import { attempt } from '../../../../query/problem.js';
import type { PresentedRecord } from '../../../core/reader/presenting/present.js';
import {
  type CollectionShape,
  followPath,
  type ForestColumn,
  keyColumns,
  type Path,
  ROW_NUMBER,
} from '../schema/shape.js';

export type Convert = (column: ForestColumn, value: Value) => unknown;

/** What to fetch for one of Forest's projections, and how to make its nested records out of our flat ones. */
export interface Fetch {
  readonly fields: readonly Property[];
  readonly toRecord: (record: PresentedRecord) => RecordData;
}

function builder(
  shape: CollectionShape,
  paths: readonly Path[],
  depth: number,
  convert: Convert,
): (values: PresentedRecord['values']) => RecordData | null {
  const own = paths
    .filter(({ steps }) => steps.length === depth)
    .map(({ column, property }) => ({ column, name: propertyName(property) }));
  const key = own.find(({ column }) => keyColumns(shape).includes(column));
  const related = [...shape.relations].flatMap(([name, { target }]) => {
    const below = paths.filter(({ steps }) => steps[depth] === name);
    return below.length > 0 ? [{ name, build: builder(target, below, depth + 1, convert) }] : [];
  });
  return (values) => {
    if (depth > 0 && key && (values[key.name] ?? null) === null) return null;
    const record: RecordData = {};
    for (const { column, name } of own) record[column.name] = convert(column, values[name] ?? null);
    for (const { name, build } of related) record[name] = build(values);
    return record;
  };
}

/**
 * Forest has one schema and one layout for all users, so it asks for fields that the caller may not see. Those are
 * never fetched, and come back empty.
 */
export function planFetch(
  shape: CollectionShape,
  projection: readonly string[],
  context: ResolveContext,
  convert: Convert,
): Fetch {
  const paths = [...projection].filter((path) => path !== ROW_NUMBER).map((path) => followPath(shape, path));
  const build = builder(shape, paths, 0, convert);
  return {
    fields: paths
      .map(({ property }) => property)
      .filter((property) => attempt(() => findProperty(shape.resource, property, context))),
    toRecord: ({ values }) => build(values) ?? {},
  };
}
