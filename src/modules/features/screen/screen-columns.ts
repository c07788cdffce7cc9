import type { Relation, Resource } from '../../../catalog/model.js';
import { type Column, defaultColumns, resolveColumn } from '../../../catalog/resolve/columns.js';
import type { ResolveContext } from '../../../catalog/resolve/context.js';
import { labelFieldOf } from '../../../catalog/resolve/labels.js';
import { layersOf } from '../../../catalog/resolve/layouts.js';
import { formatOf, listColumns } from '../../../catalog/resolve/presentation.js';
import { withPreviews } from '../../../catalog/resolve/previews.js';
import { findProperty, membersOf } from '../../../catalog/resolve/properties.js';
import { SELF } from '../../../query/ast.js';
import { attempt } from '../../../query/problem.js';
import { linkedFields } from '../../core/writer/values/editable.js';
import type { Layout } from '../layouts/model/layout-schemas.js';

/** As many as fit in half a page. */
const MOST_IN_A_RELATED_LIST = 5;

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
export function recordColumns(resource: Resource, context: ResolveContext): readonly Column[] {
  const own = defaultColumns(resource, context);
  const links = [...membersOf(resource, context)].flatMap(([name, member]) =>
    member.kind === 'relation' && member.relation.kind === 'one' ? [[name]] : [],
  );
  const names = own.map(({ name }) => name);
  const paths = (layersOf(resource, context) as readonly Layout[])
    .flatMap(({ figures = [] }) => figures)
    .flatMap(({ relation, property }) => (relation === undefined && property?.includes('.') ? property : []))
    .filter((path) => !names.includes(path));
  const more = [SELF, ...links, ...new Set(paths), ...currenciesOf(resource, [...names, ...paths], context)];
  const others = more.flatMap((property) => attempt(() => resolveColumn(property, resource, context)) ?? []);
  return withPreviews([...own, ...others], 'bytes');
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
  const labelField = labelFieldOf(target, context)?.name;
  const isNamed = listColumns(target, context).some((name) => name === SELF || name === labelField);
  const isBareKey = (name: string): boolean => name !== labelField && target.key.some((key) => key.name === name);
  const columns = listColumns(target, context, {
    most: MOST_IN_A_RELATED_LIST,
    isLeftOut: (name) =>
      leadsBack(name) || (isNamed && isBareKey(name)) || !attempt(() => resolveColumn(name, target, context)),
  });
  return withWayIn(columns, target);
}

/** A row needs a cell that opens its record. */
export function withWayIn(columns: string[], target: Resource): string[] {
  const opensRecord = columns.some((name) => name === SELF || target.fields.has(name));
  return opensRecord || target.key.length === 0 ? columns : [SELF, ...columns];
}
