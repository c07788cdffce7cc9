import type { Field, Resource } from '../model.js';
import type { ResolveContext } from './context.js';
import { memberOf } from './properties.js';

/** The one of a resource's fields that best names a record for this caller. */
export function labelFieldOf(resource: Resource, context: ResolveContext): Field | undefined {
  const member = resource.labelField === undefined ? undefined : memberOf(resource, resource.labelField, context);
  return member?.kind === 'subject' && !member.masked ? member.subject.field : undefined;
}

/** What gives a record's name for this caller. That may be an expression, such as a first name and a surname. */
export function labelSourceOf(resource: Resource, context: ResolveContext): Field | undefined {
  const { label } = resource.presentation;
  const { catalog, policy } = context;
  const isOpen = ([name, properties]: [string, readonly string[]]): boolean => {
    const read = catalog.resources.get(name);
    if (!read || !properties.every((property) => policy.visibility(read, property) === 'visible')) return false;
    // The expression applies no scope to the other table.
    return name === resource.name || (policy.canRead(read) && !policy.scope(read));
  };
  return label && [...label.reads].every(isOpen) ? label.field : labelFieldOf(resource, context);
}
