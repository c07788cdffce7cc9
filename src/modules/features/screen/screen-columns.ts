import type { Relation, Resource } from '../../../catalog/model.js';
import { type Column, defaultColumns, resolveColumn } from '../../../catalog/resolve/columns.js';
import type { ResolveContext } from '../../../catalog/resolve/context.js';
import { formatOf, presentationOf } from '../../../catalog/resolve/presentation.js';
import { findProperty, membersOf } from '../../../catalog/resolve/properties.js';
import { SELF } from '../../../query/ast.js';
import { attempt } from '../../../query/problem.js';
import { linkedFields } from '../../core/writer/values/editable.js';

/** As many as fit in half a page. */
const MOST_IN_A_RELATED_LIST = 4;

/** The properties that hold the currencies of those of `names` that are amounts. */
export function currenciesOf(resource: Resource, names: readonly string[], context: ResolveContext): string[] {
  const currencies = names.flatMap((name) => {
    const found = attempt(() => findProperty(resource, name, context));
    const format = found?.kind === 'subject' && formatOf(found.subject.field, found.owner, context);
    if (!format || format.kind !== 'money' || format.currency_field === undefined) return [];
    return [...found.hops.map(({ relation }) => relation.name), format.currency_field].join('.');
  });
  return [...new Set(currencies)].filter(
    (name) => !names.includes(name) && attempt(() => resolveColumn(name, resource, context)),
  );
}

/** All that a record's page shows of it. A relation that is broken does not take the record down. */
export function recordColumns(resource: Resource, context: ResolveContext): Column[] {
  const own = defaultColumns(resource, context);
  const links = [...membersOf(resource, context)].flatMap(([name, member]) =>
    member.kind === 'relation' && member.relation.kind === 'one' ? [[name]] : [],
  );
  const names = own.map(({ name }) => name);
  const more = [SELF, ...links, ...currenciesOf(resource, names, context)];
  return [...own, ...more.flatMap((property) => attempt(() => resolveColumn(property, resource, context)) ?? [])];
}

/** The target's usual columns, less those that say in every row which record it belongs to. */
export function relatedColumns(
  { links, through, only = [] }: Relation,
  target: Resource,
  inverse: string | null,
  context: ResolveContext,
): string[] {
  const held = through ? [] : (linkedFields(target, links, 'to') ?? []).map(({ name }) => name);
  const kinds = only
    .flatMap((step) => (step.kind === 'filter' ? step.filter.expressions : []))
    .flatMap((test) => ('property' in test && test.values.length === 1 ? test.property : []));
  const leadsBack = (name: string): boolean => {
    const relation = target.relations.get(name);
    const via = relation?.owning ? linkedFields(target, relation.links, 'from') : undefined;
    return [inverse, ...held, ...kinds].includes(name) || (via?.every((field) => held.includes(field.name)) ?? false);
  };
  const usual = presentationOf(target, context).columns.filter(
    (name) => !leadsBack(name) && attempt(() => resolveColumn(name, target, context)),
  );
  const scoreOf = (name: string): number =>
    target.presentation.columns.find(({ properties }) => properties.includes(name))?.score ?? 0;
  // The first column opens the record. If it is only the key, it takes little room.
  const [first, ...others] = usual;
  const room = MOST_IN_A_RELATED_LIST - (target.key.some(({ name }) => name === first) ? 0 : 1);
  const best = others.toSorted((a, b) => scoreOf(b) - scoreOf(a)).slice(0, room);
  const columns = usual.filter((name) => name === first || best.includes(name));
  const opensRecord = columns.some((name) => name === SELF || target.fields.has(name));
  return opensRecord || target.key.length === 0 ? columns : [SELF, ...columns];
}
