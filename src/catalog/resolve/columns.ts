import { type Property, propertyName } from '../../query/ast.js';
import { attempt, Problem, quote } from '../../query/problem.js';
import type { Resource } from '../model.js';
import type { ResolveContext } from './context.js';
import { labelSourceOf } from './labels.js';
import { fieldOperand, type Operand } from './predicate.js';
import { crossing, findProperty, memberOf } from './properties.js';
import { hopThrough } from './rules.js';
import { casesOf } from './virtuals.js';

/** One entry of a row's `values`, and what to fetch for it. */
export type Column = { readonly name: string } & (
  | { readonly kind: 'value'; readonly operand: Operand; readonly masked: boolean }
  /** A to-one relation or `$self`, shown as the record's key and label. */
  | { readonly kind: 'link'; readonly key: readonly Operand[]; readonly label: Operand | undefined }
);

export function operandsOf(column: Column): readonly Operand[] {
  if (column.kind === 'value') return [column.operand];
  return column.label ? [...column.key, column.label] : column.key;
}

export function resolveColumn(
  property: Property,
  resource: Resource,
  context: ResolveContext,
  pointer?: string,
): Column {
  const name = propertyName(property);
  const found = findProperty(resource, property, context, pointer);
  const { hops } = found;
  if (found.kind === 'subject') {
    return { name, kind: 'value', operand: { kind: 'subject', hops, subject: found.subject }, masked: found.masked };
  }
  if (found.kind === 'virtual') {
    const cases = casesOf(found.virtual, found.owner, context);
    return { name, kind: 'value', operand: { kind: 'cases', hops, cases }, masked: false };
  }
  const target = found.kind === 'self' ? found.owner : found.target;
  if ((found.kind === 'relation' && found.relation.kind === 'many') || target.key.length === 0) {
    throw new Problem(400, 'not_selectable', `${quote(name)} has no single value to show.`, { pointer });
  }
  if (found.kind === 'relation') crossing(context, hops.length + 1, pointer);
  const path = found.kind === 'self' ? hops : [...hops, hopThrough(found.relation, target, context)];
  const label = labelSourceOf(target, context);
  const key = target.key.map((field) => fieldOperand(field, path));
  return { name, kind: 'link', key, label: label && fieldOperand(label, path) };
}

/** Every field and virtual property that the caller may see. A broken virtual property does not take the list down. */
export function defaultColumns(resource: Resource, context: ResolveContext): Column[] {
  return [...resource.fields.keys(), ...resource.virtuals.keys()]
    .filter((name) => memberOf(resource, name, context))
    .flatMap((name) => attempt(() => resolveColumn([name], resource, context)) ?? []);
}
