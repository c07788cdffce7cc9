import type { Resource } from '../../catalog/model.js';
import { type Operand, partsOf, type Predicate } from '../../catalog/resolve/predicate.js';
import { join, render, Sql } from '../../db/sql.js';
import { shown } from '../../stores/postgres/compile/expressions.js';
import { select } from '../../stores/postgres/compile/list.js';
import { sortValue } from '../../stores/postgres/compile/operands.js';
import type { Watch } from './watches.js';

/** Every condition inside a rule and some values, the scopes of their hops included. */
export function conditionsIn(where: Predicate, operands: readonly Operand[]): Predicate[] {
  const within = operands.flatMap((operand) => [
    ...operand.hops.map(({ scope }) => scope),
    ...(operand.kind === 'cases' ? operand.cases.map(({ when }) => when) : []),
  ]);
  return [where, ...within].flatMap((condition) => [...partsOf(condition)]);
}

/** The computed fields and query objects alone, for a rule that is not one statement. */
function pieces(condition: Predicate, operands: readonly Operand[]): Sql[] {
  return [...conditionsIn(condition, operands), ...operands].flatMap((part) => {
    if (part.kind === 'subquery') return new Sql(part.step.select());
    return 'subject' in part && part.subject.field.source.kind === 'computed' ? shown(part.subject.field, 't').sql : [];
  });
}

/**
 * The text of a live rule and its values, if a computed field or a query object is among them, and otherwise nothing.
 * Only such SQL can use the application's functions and views.
 */
export function handWrittenSql(
  resource: Resource,
  watches: readonly Watch[],
  condition: Predicate,
  operands: readonly Operand[],
  colocated = !resource.apart,
): string {
  if (!watches.some(({ captured, columns }) => captured && columns === null)) return '';
  if (!colocated) return render(join(pieces(condition, operands))).text;
  const { from, where } = select({ resource, where: condition });
  const values = operands.map((operand) => sortValue(operand, from.root).sql);
  return render(join([...values, from.toSql(), where])).text;
}
