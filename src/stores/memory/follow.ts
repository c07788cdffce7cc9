import { fieldOfColumn } from '../../catalog/field-facts.js';
import type { Field, Resource } from '../../catalog/model.js';
import { allOf } from '../../catalog/resolve/predicate.js';
import { checkValue } from '../../catalog/resolve/values.js';
import type { Execution } from '../../db/database.js';
import { textOf, type Value } from '../../query/exact-json.js';
import { attempt } from '../../query/problem.js';
import type { QueryEngine } from '../query-engine.js';
import { LinkEnd, type LinkValue } from '../values/link.js';
import type { Follow } from './evaluator.js';
import type { MemoryRow } from './leaves.js';
import { rowLimitOf, tooManyRows } from './row-limit.js';

/** A store's value is read as one in a filter on the other end would be. Undefined if it cannot equal any value there. */
function linkText(field: Field, value: Value): string | undefined {
  if (value === null) return undefined;
  return attempt(() => checkValue(field, field.name, { value: textOf(value), pointer: undefined }, 'UTC'));
}

/** Follows relations by asking the target's own store, whichever that is, for the rows that a batch links to. */
export function follower(resource: Resource, stores: Pick<QueryEngine, 'list'>, execution: Execution): Follow {
  return async ({ relation, target, scope }, condition, columns, rows) => {
    // A join table need not be a resource, and then has no fields.
    const links = relation.links.flatMap(({ from, to, ends }) => {
      const field = fieldOfColumn(target.fields, to) ?? ends?.to;
      return field ? { from, field } : [];
    });
    const far = new LinkEnd(links.map(({ field }) => field));
    const linkOf = (row: MemoryRow): LinkValue | undefined => {
      const texts = links.map(({ from, field }) => linkText(field, row.get(from) ?? null));
      return texts.every((text) => text !== undefined) ? texts : undefined;
    };
    const linked = far.distinct(rows.map(linkOf));
    if (linked.length === 0) return () => undefined;
    const most = rowLimitOf(resource);
    const where = allOf([far.isAmong(linked), scope, condition]);
    const found = await stores.list(
      { resource: target, where, order: [], columns: [...columns, ...far.operands], offset: 0, limit: most + 1 },
      execution,
    );
    if (found.length > most) throw tooManyRows(resource);
    const byLink = new Map(found.map(({ values }) => [far.identity(far.read(values.slice(columns.length))), values]));
    return (row) => byLink.get(far.identity(linkOf(row)));
  };
}
