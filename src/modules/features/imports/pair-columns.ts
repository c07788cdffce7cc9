import type { Polymorphism } from '../../../catalog/conventions.js';
import type { RowImage } from '../../../catalog/row-image.js';
import type { Value } from '../../../query/exact-json.js';
import { cellOf } from '../../core/writer/values/to-cell.js';
import type { SheetColumn } from './mapping.js';
import type { ImportedColumn } from './plan-import.js';

/** Set for a column that is one relation of a polymorphic pair. Several such columns share the field of the id. */
export function pairOf({ use, reference }: SheetColumn): Polymorphism | undefined {
  return use === 'write' ? reference?.relation.polymorphic : undefined;
}

/** The name that the writer gets a column's value by. A pair's relation sets the type too, which its id would not. */
export function writtenName(source: ImportedColumn): string {
  return ((pairOf(source) && source.reference?.relation) ?? source.field).name;
}

/** Whether two columns are for different relations of one pair. */
export function areAlternatives(one: SheetColumn, other: SheetColumn): boolean {
  return [one, other].every(pairOf) && one.reference?.relation !== other.reference?.relation;
}

/** What a record holds for a column. A pair's relation holds nothing where the id is of another type. */
export function storedIn(record: RowImage | undefined, source: ImportedColumn): Value | undefined {
  const pair = pairOf(source);
  return pair && !pair.types.includes(cellOf(record, pair.field) ?? '') ? null : record?.values.get(source.field);
}
