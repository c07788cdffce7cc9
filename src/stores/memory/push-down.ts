import type { Store, StoreFilter, StoreOperator, StoreRequest } from '../../catalog/custom-store.js';
import type { Resource } from '../../catalog/model.js';
import { conjunctsOf, type OrderTerm, type Predicate } from '../../catalog/resolve/predicate.js';
import type { ListPlan } from '../query-engine.js';

export type Pushed = Omit<StoreRequest, 'signal'>;

function filter(
  field: string,
  operator: StoreOperator,
  [first, ...others]: readonly (string | undefined)[],
): StoreFilter[] {
  return first === undefined
    ? []
    : [{ field, operator, values: [first, ...others.filter((value) => value !== undefined)] }];
}

/** The tests that a condition implies. */
function filtersOf(condition: Predicate, resource: Resource): StoreFilter[] {
  if (condition.kind === 'keys')
    return filtersOf({ kind: 'among', fields: resource.key, values: condition.keys }, resource);
  if (condition.kind === 'among') {
    return condition.fields.flatMap(({ name }, index) =>
      filter(name, 'eq', [...new Set(condition.values.map((parts) => parts[index]))]),
    );
  }
  if (!('subject' in condition) || condition.subject.path) return [];
  const { name } = condition.subject.field;
  if (condition.kind === 'equals') return filter(name, 'eq', condition.values);
  if (condition.kind === 'compare') return filter(name, condition.comparison, [condition.value]);
  if (condition.kind === 'text') return filter(name, condition.match, condition.values);
  if (condition.kind === 'range')
    return [...filter(name, 'gte', [condition.from]), ...filter(name, 'lt', [condition.to])];
  return [];
}

/** Whether no row can meet a condition, as with an empty segment. A `StoreFilter` has no way to express that. */
export function matchesNothing(condition: Predicate): boolean {
  if (condition.kind === 'keys') return condition.keys.length === 0;
  if (condition.kind === 'among') return condition.values.length === 0;
  if (condition.kind === 'related') return matchesNothing(condition.hop.scope) || matchesNothing(condition.condition);
  if (condition.kind === 'and') return condition.conditions.some(matchesNothing);
  return condition.kind === 'or' && condition.conditions.every(matchesNothing);
}

/** A word of the search, unless a row could match it by a relation or by an exact value instead. */
function wordOf(condition: Predicate): string[] {
  const parts = condition.kind === 'or' ? condition.conditions : [condition];
  const words = new Set(parts.map((part) => (part.kind === 'word' ? part.word : undefined)));
  const [word] = words;
  return words.size === 1 && word !== undefined ? [word] : [];
}

function sortOf({ pushDown }: Store, term: OrderTerm | undefined): Pushed['sort'] {
  if (term?.operand.kind !== 'subject' || term.operand.hops.length > 0) return undefined;
  const { name } = term.operand.subject.field;
  return pushDown?.sorts?.includes(name) ? { field: name, direction: term.direction } : undefined;
}

/** The part of a query that the store's `pushDown` says it can handle. */
export function pushedPart(store: Store, plan: Pick<ListPlan, 'resource' | 'where' | 'order' | 'after'>): Pushed {
  const { resource, where, order, after } = plan;
  const { filters: declared = {}, search } = store.pushDown ?? {};
  const parts = conjunctsOf(where);
  const sort = sortOf(store, order[0]);
  const filters = parts.flatMap((part) => filtersOf(part, resource));
  // Pass the cursor down as a filter too, unless NULLs sort after it. This is what lets a list be paged past the row
  // limit.
  if (sort && (sort.direction === 'desc' || !resource.fields.get(sort.field)?.nullable)) {
    filters.push(...filter(sort.field, sort.direction === 'asc' ? 'gte' : 'lte', [after?.[0] ?? undefined]));
  }
  return {
    filters: filters.filter(
      ({ field, operator }) => Object.hasOwn(declared, field) && declared[field]?.includes(operator),
    ),
    words: search ? parts.flatMap(wordOf) : [],
    sort,
  };
}
