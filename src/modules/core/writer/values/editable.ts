import type { Polymorphism } from '../../../../catalog/conventions.js';
import type { EntityColumn } from '../../../../catalog/entities/transform.js';
import { fieldOfColumn } from '../../../../catalog/field-facts.js';
import type { Catalog, Field, Link, Relation, Resource } from '../../../../catalog/model.js';
import { Problem, quote } from '../../../../query/problem.js';

type Operation = 'create' | 'update';

/** A to-one relation whose foreign key is in this resource: its fields `from` hold the values of the target's `to`. */
export interface Reference {
  readonly relation: Relation;
  readonly target: Resource;
  readonly from: readonly Field[];
  readonly to: readonly Field[];
}

export function entityColumnOf({ entity }: Resource, { source }: Field): EntityColumn | undefined {
  return source.kind === 'column' ? entity?.findColumnWithDatabaseName(source.column) : undefined;
}

function isKeptByOrm(column: EntityColumn, operation: Operation): boolean {
  const { isCreateDate, isUpdateDate, isDeleteDate, isVersion, isDiscriminator, isGenerated } = column;
  // In single-table inheritance, the type column says which entity a new record is.
  if (isDiscriminator) return operation === 'update';
  if (isUpdateDate || isDeleteDate || isVersion || isCreateDate) return true;
  return operation === 'create'
    ? !column.isInsert || (isGenerated && column.generationStrategy !== 'uuid')
    : !column.isUpdate;
}

/** Why a field cannot be set in this operation, or undefined if it can. */
export function whyReadOnly(resource: Resource, field: Field, operation: Operation): string | undefined {
  if (field.source.kind !== 'column') return 'it is computed';
  if (field.source.generated) return 'the database fills it in';
  if (!(operation === 'create' ? field.source.mayInsert : field.source.mayUpdate))
    return `Backroom's database role may not ${operation === 'create' ? 'insert' : 'update'} it`;
  if (Object.values(resource.kept ?? {}).includes(field)) return 'Backroom keeps it up';
  const column = entityColumnOf(resource, field);
  if (column && isKeptByOrm(column, operation)) return 'the application fills it in';
  return operation === 'update' && resource.key.includes(field) ? "it is part of the record's key" : undefined;
}

export function lockedField(name: string): Problem {
  return new Problem(403, 'locked_field', `${quote(name)} is locked for your role: only an action can change it.`);
}

/** Whether a new record needs a value for it, unless a trigger or a listener gives one. */
export function isRequired(resource: Resource, field: Field): boolean {
  if (field.nullable || field.source.kind !== 'column' || field.source.hasDefault) return false;
  const column = entityColumnOf(resource, field);
  return !whyReadOnly(resource, field, 'create') && !column?.isGenerated && !column?.isDiscriminator;
}

/** The fields on one side of a join. Undefined if one of its columns is not a field. */
export function linkedFields({ fields }: Resource, links: readonly Link[], side: keyof Link): Field[] | undefined {
  const found = links.map((link) => fieldOfColumn(fields, link[side]));
  return found.every((field) => field !== undefined) ? found : undefined;
}

export function referencesOf(resource: Resource, { resources }: Catalog): Reference[] {
  return [...resource.relations.values()].flatMap((relation) => {
    const target = relation.owning ? resources.get(relation.target) : undefined;
    const from = linkedFields(resource, relation.links, 'from');
    const to = target && linkedFields(target, relation.links, 'to');
    return target && from && to ? [{ relation, target, from, to }] : [];
  });
}

/** The fields to set to NULL to clear a reference. A part that is NOT NULL, such as a tenant's ID, is left as it is. */
export function clearable(fields: readonly Field[]): readonly Field[] {
  const nullable = fields.filter((field) => field.nullable);
  return nullable.length > 0 ? nullable : fields;
}

export function requireChangeable({ name, readOnly }: Resource): void {
  if (readOnly) throw new Problem(403, 'read_only', `${quote(name)} cannot be changed.`);
}

/** What a polymorphic pair's type becomes when it is linked or cleared. One that fits already is kept. */
export function typeFor({ field, types }: Polymorphism, held: string | null, linked: boolean): string | null {
  if (!linked) return field.nullable ? null : held;
  return held !== null && types.includes(held) ? held : (types[0] ?? null);
}
