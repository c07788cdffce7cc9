import { type Property, propertyName } from '../../query/ast.js';
import { quote } from '../../query/problem.js';
import { unknownName } from '../draft/report.js';
import { takesPaths } from '../field-facts.js';
import type { Field, Resource } from '../model.js';

export type Shape = Pick<Resource, 'fields' | 'relations' | 'virtuals' | 'awaitedRelations' | 'brokenRelations'>;

type Use = 'sorted' | 'searched';

/** Why a property cannot be sorted by, or searched. Undefined if it can. */
export function faultInPath(
  property: Property,
  use: Use,
  shape: Shape,
  shapes: ReadonlyMap<string, Shape>,
): string | undefined {
  const names = typeof property === 'string' ? property.split('.') : property;
  const whole = propertyName(property);
  const field = shape.fields.get(whole);
  if (field) return suits(field, use) ? undefined : `${quote(whole)} cannot be ${use}.`;
  if (shape.virtuals.has(whole)) return use === 'sorted' ? undefined : `${quote(whole)} cannot be ${use}.`;

  for (let length = names.length - 1; length > 0; length--) {
    const head = names.slice(0, length).join('.');
    if (shape.awaitedRelations?.has(head)) return undefined;
    const holder = shape.fields.get(head);
    if (holder && takesPaths(holder)) return undefined;
    const relation = shape.relations.get(head);
    const target = relation && shapes.get(relation.target);
    if (relation?.kind === 'many') return `${quote(head)} leads to many records.`;
    if (target) return faultInPath(names.slice(length), use, target, shapes);
  }
  const onward = [...shape.relations.keys()].map((name) => [name, ...names.slice(1)].join('.'));
  return unknownName('field', whole, [...shape.fields.keys(), ...(names.length > 1 ? onward : [])]);
}

function suits(field: Field, use: Use): boolean {
  if (use === 'sorted') return field.sortable;
  return !field.transform && field.operators?.length !== 0 && field.type !== 'json' && field.type !== 'array';
}
