import type { Field, Resource } from '../../../../catalog/model.js';
import type { ResolveContext } from '../../../../catalog/resolve/context.js';
import { findProperty, type Found } from '../../../../catalog/resolve/properties.js';
import { type Filter, isGroup, type Property, propertyName } from '../../../../query/ast.js';
import { asValues, ExactNumber, type Value } from '../../../../query/exact-json.js';
import { attempt, quote, toPointer } from '../../../../query/problem.js';
import { encodeKey } from '../../../../query/record-key.js';
import type { Kind } from '../../../core/registry/kind.js';
import { referencesOf } from '../../../core/writer/values/editable.js';
import { ACTIONS, type SimpleAction } from '../../actions/simple/simple-schemas.js';
import type { FileEntry } from '../file/read-file.js';

/** A place in a file that names a record by its key. On another installation, that may be another record or none. */
interface KeyPlace {
  readonly pointer: string;
  readonly property: string;
  readonly target: Resource;
  readonly key: string;
  /** Whether an action stores it. Otherwise a condition compares with it. */
  readonly isSet: boolean;
}

export interface NamedKey extends KeyPlace {
  /** The entry that holds it, in words. */
  readonly entry: string;
}

const isConstant = (value: unknown): value is string | number | ExactNumber =>
  typeof value === 'string' || typeof value === 'number' || value instanceof ExactNumber;

/** The resource whose whole key a property holds: that of its foreign key, or else its own. */
function keyedBy(found: Found, { catalog }: ResolveContext): Resource | undefined {
  if (found.kind !== 'subject' || found.subject.path) return undefined;
  const isOnly = (fields: readonly Field[], field?: Field): boolean => fields.length === 1 && fields[0] === field;
  const { owner, subject } = found;
  const reference = referencesOf(owner, catalog).find(
    ({ relation, from, to, target }) =>
      !relation.polymorphic && isOnly(from, subject.field) && isOnly(target.key, to[0]),
  );
  return reference?.target ?? (isOnly(owner.key, subject.field) ? owner : undefined);
}

function find(owner: Resource | undefined, property: Property, context: ResolveContext): Found | undefined {
  return owner && attempt(() => findProperty(owner, property, context));
}

function inFilter(filter: Filter, owner: Resource, pointer: string, context: ResolveContext): KeyPlace[] {
  if (isGroup(filter))
    return filter.expressions.flatMap((part, index) =>
      inFilter(part, owner, `${pointer}/expressions/${index}`, context),
    );
  const found = find(owner, filter.property, context);
  const target = found && ['eq', 'not_eq'].includes(filter.operator) && keyedBy(found, context);
  const property = propertyName(filter.property);
  return filter.values.flatMap((value, index) => {
    const at = `${pointer}/values/${index}`;
    if (isGroup(value)) return found?.kind === 'relation' ? inFilter(value, found.target, at, context) : [];
    return target && isConstant(value)
      ? { pointer: at, property, target, key: encodeKey([String(value)]), isSet: false }
      : [];
  });
}

/** Finds the filters of any kind of entry. Each is about the nearest resource or relation that is named above it. */
function inPart(
  part: Value | undefined,
  outer: Resource | undefined,
  pointer: string,
  context: ResolveContext,
): KeyPlace[] {
  if (Array.isArray(part))
    return (part as readonly Value[]).flatMap((item, index) => inPart(item, outer, `${pointer}/${index}`, context));
  const object = asValues(part) ?? {};
  if (object.conditional && Array.isArray(object.expressions))
    return outer ? inFilter(object as unknown as Filter, outer, pointer, context) : [];
  const { resources } = context.catalog;
  const related = typeof object.relation === 'string' ? find(outer, object.relation, context) : undefined;
  const named = typeof object.resource === 'string' ? resources.get(object.resource) : outer;
  const owner = related?.kind === 'relation' ? related.target : named;
  return Object.entries(object).flatMap(([key, value]) =>
    inPart(value, pointer.endsWith('/permissions') ? resources.get(key) : owner, pointer + toPointer([key]), context),
  );
}

function setBy({ resource, set }: SimpleAction, above: string, context: ResolveContext): KeyPlace[] {
  return set.flatMap(({ field: property, value }, index) => {
    const found = find(context.catalog.resources.get(resource), [property], context);
    if (!found || !isConstant(value)) return [];
    const place = { pointer: `${above}/set/${index}/value`, property, isSet: true };
    if (found.kind === 'relation') return { ...place, target: found.target, key: String(value) };
    const target = keyedBy(found, context);
    return target ? { ...place, target, key: encodeKey([String(value)]) } : [];
  });
}

export function keysNamedIn({ kind, definition, pointer }: FileEntry<Kind>, context: ResolveContext): NamedKey[] {
  const set = kind.name === ACTIONS ? setBy(definition as SimpleAction, pointer, context) : [];
  const entry = `the ${kind.noun} ${quote(kind.identify(definition).label)}`;
  return [...set, ...inPart(definition as Value, undefined, pointer, context)].map((place) => ({ ...place, entry }));
}
