import { type Property, propertyName, SELF } from '../../query/ast.js';
import { limitExceeded } from '../../query/limits.js';
import { type Operator, OPERATOR_NAMES, operatorsFor } from '../../query/operators.js';
import { didYouMean, Problem, quote } from '../../query/problem.js';
import { takesPaths } from '../field-facts.js';
import type { Field, Relation, Resource, VirtualProperty } from '../model.js';
import { leadsToSecret } from '../secret-paths.js';
import { orderOperatorsOf } from '../type-operators.js';
import { type ResolveContext, UNRESTRICTED } from './context.js';
import { isComparableWhenMasked } from './masked.js';
import type { Hop, Subject } from './predicate.js';
import { hopThrough } from './rules.js';
import { isAvailable } from './virtuals.js';

export type Member =
  | { readonly kind: 'subject'; readonly subject: Subject; readonly masked: boolean }
  | { readonly kind: 'virtual'; readonly virtual: VirtualProperty }
  | { readonly kind: 'relation'; readonly relation: Relation; readonly target: Resource }
  | { readonly kind: 'self' };

/** What a property names, the to-one relations that lead to it, and the resource that it belongs to. */
export type Found = Member & { readonly hops: readonly Hop[]; readonly owner: Resource };

const LONGEST_PATH = 32;

/** The field, virtual property or relation of this name, if it exists for the caller. */
export function memberOf(resource: Resource, name: string, context: ResolveContext): Member | undefined {
  const visibility = context.policy.visibility(resource, name);
  if (visibility === 'hidden') return undefined;
  const field = resource.fields.get(name);
  if (field) return { kind: 'subject', subject: { field }, masked: visibility === 'masked' };
  if (visibility === 'masked') return undefined;
  const virtual = resource.virtuals.get(name);
  if (virtual) return isAvailable(virtual, resource, context) ? { kind: 'virtual', virtual } : undefined;
  const relation = resource.relations.get(name);
  const target = relation && context.catalog.resources.get(relation.target);
  return target && context.policy.canRead(target) ? { kind: 'relation', relation, target } : undefined;
}

export function membersOf(resource: Resource, context: ResolveContext): Map<string, Member> {
  const members = new Map<string, Member>();
  for (const name of [...resource.fields.keys(), ...resource.virtuals.keys(), ...resource.relations.keys()]) {
    const member = memberOf(resource, name, context);
    if (member) members.set(name, member);
  }
  return members;
}

function unknownProperty(
  resource: Resource,
  names: readonly string[],
  context: ResolveContext,
  pointer?: string,
): Problem {
  const [first = ''] = names;
  const detail = `${quote(resource.name)} has no property ${quote(first)}.`;
  // The cause may name a table or a column that is hidden from anyone else.
  const cause = context.policy === UNRESTRICTED ? resource.brokenRelations?.get(first) : undefined;
  if (cause) return new Problem(400, 'unknown_property', `${detail} The relation is broken: ${cause}`, { pointer });
  const known = [...membersOf(resource, context).keys()];
  const hint = didYouMean(names.join('.'), known) ?? didYouMean(first, known);
  return new Problem(400, 'unknown_property', detail, { pointer, hint });
}

function cannotFollow(member: Member, name: string, next: string, pointer?: string): Problem {
  if (member.kind === 'relation') {
    return new Problem(400, 'to_many_path', `${quote(name)} holds many records, so a path cannot go through it.`, {
      pointer,
      hint: `Filter ${quote(name)} with \`some\` or \`none\`.`,
    });
  }
  const hint = didYouMean(next, OPERATOR_NAMES);
  return new Problem(400, 'unknown_property', `${quote(name)} has no property ${quote(next)}.`, { pointer, hint });
}

/** Counts `count` more relations against the limit. */
export function crossing(context: ResolveContext, count: number, pointer?: string): ResolveContext {
  const crossed = context.crossed + count;
  const most = context.limits.relations;
  if (crossed > most) throw limitExceeded('relations', `A path crosses ${most} relations at most.`, pointer);
  return { ...context, crossed };
}

/** Follows a property. In a dotted one, the longest run of parts that is a name wins, since names may hold dots. */
export function findProperty(resource: Resource, property: Property, context: ResolveContext, pointer?: string): Found {
  const dotted = typeof property === 'string';
  let names = dotted ? property.split('.', LONGEST_PATH + 1) : property;
  if (names.length > LONGEST_PATH)
    throw limitExceeded('relations', `A path has ${LONGEST_PATH} parts at most.`, pointer);
  const hops: Hop[] = [];
  let owner = resource;
  for (;;) {
    if (names.length === 1 && names[0] === SELF) return { kind: 'self', hops, owner };
    let taken = dotted ? names.length + 1 : 2;
    let member: Member | undefined;
    while (!member && --taken > 0) member = memberOf(owner, names.slice(0, taken).join('.'), context);
    if (!member) throw unknownProperty(owner, names, context, pointer);
    const rest = names.slice(taken);
    if (rest[0] === undefined) return { hops, owner, ...member };
    if (member.kind === 'subject' && takesPaths(member.subject.field) && !member.masked) {
      if (leadsToSecret(member.subject.field, rest))
        throw new Problem(400, 'unknown_property', `${quote(names.join('.'))} is kept secret.`, { pointer });
      return { ...member, subject: { ...member.subject, path: rest }, hops, owner };
    }
    if (member.kind !== 'relation' || member.relation.kind === 'many') {
      throw cannotFollow(member, propertyName(names.slice(0, taken)), rest[0], pointer);
    }
    crossing(context, hops.length + 1, pointer);
    hops.push(hopThrough(member.relation, member.target, context));
    [owner, names] = [member.target, rest];
  }
}

function fieldOperators(field: Field): Operator[] {
  const operators = field.operators?.slice() ?? [...operatorsFor(field.type), ...orderOperatorsOf(field)];
  // A transformer converts only whole values, so part of a stored value says nothing about the shown one.
  return field.transform ? operators.filter((name) => !/contains|_with$|like$/.test(name)) : operators;
}

export function operatorsOf(member: Member): Operator[] {
  switch (member.kind) {
    case 'subject': {
      const operators = member.subject.path ? operatorsFor('json_path') : fieldOperators(member.subject.field);
      if (!member.masked) return operators;
      return isComparableWhenMasked(member.subject.field) ? operators.filter((name) => name === 'eq') : [];
    }
    case 'virtual':
      return operatorsFor(member.virtual.type);
    case 'relation':
      return operatorsFor(member.relation.kind);
    case 'self':
      return operatorsFor('self');
  }
}
