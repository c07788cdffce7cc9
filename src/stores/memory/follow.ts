import { fieldOfColumn } from '../../catalog/field-facts.js';
import type { Field, Resource } from '../../catalog/model.js';
import { allOf, fieldOperand, type Predicate } from '../../catalog/resolve/predicate.js';
import { checkValue } from '../../catalog/resolve/values.js';
import type { Execution } from '../../db/database.js';
import { textOf, type Value } from '../../query/exact-json.js';
import { attempt } from '../../query/problem.js';
import type { QueryEngine } from '../query-engine.js';
import { sortKey } from '../values/sort-key.js';
import type { Follow } from './evaluator.js';
import type { MemoryRow } from './leaves.js';
import { rowLimitOf, tooManyRows } from './row-limit.js';

/**
 * A value as canonical text for the field on the other side of the link. Undefined if it cannot equal any value there.
 */
function linkText(field: Field, value: Value): string | undefined {
  if (value === null) return undefined;
  return attempt(() => checkValue(field, field.name, { value: textOf(value), pointer: undefined }, 'UTC'));
}

/** Follows relations by asking the target's own store, whichever that is, for the rows that a batch links to. */
export function follower(resource: Resource, stores: Pick<QueryEngine, 'list'>, execution: Execution): Follow {
  return async ({ relation, target, scope }, condition, columns, rows) => {
    const links = relation.links.map(({ from, to }) => ({ from, to: fieldOfColumn(target.fields, to) as Field }));
    const textsOf = (row: MemoryRow): (string | undefined)[] =>
      links.map(({ from, to }) => linkText(to, row.get(from) ?? null));
    const identity = (texts: readonly (string | undefined)[]): string =>
      JSON.stringify(links.map(({ to }, index) => (texts[index] === undefined ? null : sortKey(to, texts[index]))));
    const linked = rows.map(textsOf).filter((texts) => !texts.includes(undefined));
    if (linked.length === 0) return () => undefined;
    const tests = links.map(({ to }, index): Predicate => {
      const values = [...new Set(linked.flatMap((texts) => texts[index] ?? []))];
      return { kind: 'equals', subject: { field: to }, values };
    });
    const most = rowLimitOf(resource);
    const found = await stores.list(
      {
        resource: target,
        where: allOf([...tests, scope, condition]),
        order: [],
        columns: [...links.map(({ to }) => fieldOperand(to)), ...columns],
        offset: 0,
        limit: most + 1,
      },
      execution,
    );
    if (found.length > most) throw tooManyRows(resource);
    const byLink = new Map(
      found.map(({ values }) => [identity(values.slice(0, links.length).map(textOf)), values.slice(links.length)]),
    );
    return (row) => byLink.get(identity(textsOf(row)));
  };
}
