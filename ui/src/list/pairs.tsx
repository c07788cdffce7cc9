import type { ReactNode } from 'react';
import type { Relation, Resource, Row } from '../api/types';
import type { Column } from './columns';

/** A column that may stand for all the relations of a polymorphic pair, of which a row has one at most. */
export interface FoldedColumn extends Column {
  readonly choices?: readonly Column[];
}

function pairOf({ found }: Column): Relation['polymorphic'] {
  const isOwn = found.kind === 'relation' && found.hops.length === 0 && found.relation.held_by === 'self';
  return isOwn ? found.relation.polymorphic : undefined;
}

/** Makes one column of each pair's relations, in the place of the first. */
export function foldPairs(columns: readonly Column[]): FoldedColumn[] {
  return columns.flatMap((column): FoldedColumn[] => {
    const pair = pairOf(column);
    if (!pair) return [column];
    const choices = columns.filter((other) => pairOf(other)?.name === pair.name);
    const all = column.found.owner.relations.filter(
      (one) => one.held_by === 'self' && one.polymorphic?.name === pair.name,
    );
    // One of several that was chosen by itself keeps its own heading.
    if (choices.length === 1 && all.length > 1) return [column];
    const sortBy = choices.length === 1 ? column.sortBy : undefined;
    return choices[0] === column ? [{ ...column, label: pair.label, sortBy, choices }] : [];
  });
}

/** The column as the relation that leads somewhere in this row. */
export function inRow(column: FoldedColumn, values: Row['values']): FoldedColumn {
  const chosen = column.choices?.find(({ property }) => values[property]);
  return chosen ? { ...column, property: chosen.property, found: chosen.found } : column;
}

/** Whether it is one relation of a pair whose row refers to a record of another type. */
export function isOfOtherType(column: FoldedColumn, values: Row['values']): boolean {
  const pair = column.choices ? undefined : pairOf(column);
  const type = pair && values[pair.type_field];
  return (
    pair !== undefined && !pair.types.some((one) => one === type || (typeof type === 'number' && one === String(type)))
  );
}

/** What kind of record a folded column's link leads to. */
export function PairKind({
  column,
  values,
}: {
  readonly column: FoldedColumn;
  readonly values: Row['values'];
}): ReactNode {
  const pair = column.choices && values[column.property] ? pairOf(column) : undefined;
  return pair && <span className="dim">{pair.target_label} </span>;
}

/** Whether two columns are relations of one pair, so that a row fills one of them at most. */
export function sharePair(one: Column, other: Column): boolean {
  return pairOf(one) !== undefined && pairOf(one)?.name === pairOf(other)?.name;
}

/** A relation and the others of its pair, with the field of their type. All say the same in each row that it leads from. */
export function withItsPair({ relations }: Resource, name: string | null): (string | null)[] {
  const own = relations.filter(({ held_by }) => held_by === 'self');
  const pair = own.find((one) => one.name === name)?.polymorphic;
  if (!pair) return [name];
  return [
    pair.type_field,
    ...own.flatMap((one) => (one.polymorphic?.name === pair.name ? [one.name, ...one.via] : [])),
  ];
}
