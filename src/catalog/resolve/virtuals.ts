import { attempt, Problem, quote } from '../../query/problem.js';
import type { Resource, VirtualProperty } from '../model.js';
import { inside, type ResolveContext, UNRESTRICTED } from './context.js';
import { type Case, not } from './predicate.js';
import { resolveRule } from './rules.js';

function nameOf(virtual: VirtualProperty, resource: Resource): string {
  return `${resource.name}.${virtual.name}`;
}

/** A virtual property's values with their conditions, as this caller sees the data. */
export function casesOf(virtual: VirtualProperty, resource: Resource, context: ResolveContext): Case[] {
  const name = nameOf(virtual, resource);
  if (context.expanding.includes(name)) {
    throw new Problem(400, 'cyclic_definition', `The virtual property ${quote(name)} is defined by itself.`);
  }
  const inner = inside(context, name);
  if (virtual.type === 'enum') {
    return virtual.choices.map(({ value, rule }) => ({ value, when: resolveRule(rule, resource, inner) }));
  }
  const when = resolveRule(virtual.rule, resource, inner);
  return [
    { value: false, when: not(when) },
    { value: true, when },
  ];
}

/** A virtual property is hidden if it is defined in terms of something that the caller may not read. */
export function isAvailable(virtual: VirtualProperty, resource: Resource, context: ResolveContext): boolean {
  if (context.policy === UNRESTRICTED) return true;
  return attempt(() => casesOf(virtual, resource, context)) !== undefined;
}
