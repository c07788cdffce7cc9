import { propertyName, type Sort } from '../../query/ast.js';
import { attempt, Problem, quote } from '../../query/problem.js';
import { takesPaths } from '../field-facts.js';
import type { Resource } from '../model.js';
import { quoteName } from '../quote-name.js';
import type { ResolveContext } from './context.js';
import { conjunctsOf, fieldOperand, type OrderTerm, partsOf, type Predicate } from './predicate.js';
import { findProperty } from './properties.js';
import { casesOf } from './virtuals.js';

/**
 * Whether the resource can be sorted by a virtual property. An index cannot, because the cluster would need a script.
 */
export function sortsVirtuals({ external }: Resource): boolean {
  return external?.kind !== 'index';
}

export function resolveSort(
  { property, direction = 'asc' }: Sort,
  resource: Resource,
  context: ResolveContext,
  pointer?: string,
): OrderTerm {
  const found = findProperty(resource, property, context, pointer);
  const { hops } = found;
  if (found.kind === 'virtual' && sortsVirtuals(resource)) {
    return { operand: { kind: 'cases', hops, cases: casesOf(found.virtual, found.owner, context) }, direction };
  }
  if (found.kind === 'subject' && !found.masked && (found.subject.path || found.subject.field.sortable)) {
    return { operand: { kind: 'subject', hops, subject: found.subject }, direction };
  }
  const name = propertyName(property);
  const hasParts =
    found.kind === 'relation'
      ? found.relation.kind === 'one'
      : found.kind === 'subject' && takesPaths(found.subject.field);
  throw new Problem(400, 'not_sortable', `${quote(name)} cannot be sorted.`, {
    pointer,
    hint: hasParts ? `Sort by something inside it, as in ${quote(`${name}.name`)}.` : undefined,
  });
}

/** The first of these default sorts that the caller can use. One that names a hidden or dropped property is skipped. */
export function defaultOrder(
  defaults: readonly (readonly Sort[])[],
  resource: Resource,
  context: ResolveContext,
): OrderTerm[] {
  for (const sorts of defaults) {
    const terms = attempt(() => sorts.map((sort) => resolveSort(sort, resource, context)));
    if (terms && terms.length > 0) return terms;
  }
  return [];
}

/**
 * Makes an order total. The key breaks ties in the direction of the last term, so that one index serves the whole
 * order. With no key, every sortable column does.
 */
export function totalOrder(terms: readonly OrderTerm[], resource: Resource, context: ResolveContext): OrderTerm[] {
  const direction = terms.at(-1)?.direction ?? 'asc';
  const sorted = terms.flatMap(({ operand }) =>
    operand.kind === 'subject' && operand.hops.length === 0 && !operand.subject.path
      ? [operand.subject.field.name]
      : [],
  );
  const breakers =
    resource.key.length > 0
      ? resource.key
      : [...resource.fields.values()].filter(
          ({ name, sortable, source }) =>
            sortable && source.kind === 'column' && context.policy.visibility(resource, name) === 'visible',
        );
  const missing = breakers.filter(({ name }) => !sorted.includes(name));
  return [...terms, ...missing.map((field) => ({ operand: fieldOperand(field), direction }))];
}

export function reversed(order: readonly OrderTerm[]): OrderTerm[] {
  return order.map(({ operand, direction }) => ({ operand, direction: direction === 'asc' ? 'desc' : 'asc' }));
}

function looksUp({ lookupArrays }: Resource, where: Predicate): boolean {
  return (
    lookupArrays.length > 0 &&
    conjunctsOf(where)
      .flatMap((condition) => (condition.kind === 'not' ? [] : [...partsOf(condition)]))
      .some((part) => part.kind === 'includes' && lookupArrays.includes(part.subject.field.name))
  );
}

/**
 * If the filter tests one of the resource's `lookupArrays`, rewrites the order so that no index can serve it.
 * PostgreSQL assumes that any element is common, and would scan the whole table in order instead of using the array's
 * index.
 */
export function withoutIndexOrder(
  order: readonly OrderTerm[],
  resource: Resource,
  where: Predicate,
): readonly OrderTerm[] {
  if (!looksUp(resource, where)) return order;
  return order.map((term) => {
    const { operand } = term;
    if (operand.kind !== 'subject' || operand.hops.length > 0) return term;
    const { field } = operand.subject;
    if (field.source.kind !== 'column') return term;
    const { column, sqlType } = field.source;
    const sql = (alias: string): string => `coalesce(${alias}.${quoteName(column)}, ${alias}.${quoteName(column)})`;
    const subject = { ...operand.subject, field: { ...field, source: { kind: 'computed' as const, sql, sqlType } } };
    return { ...term, operand: { ...operand, subject } };
  });
}
