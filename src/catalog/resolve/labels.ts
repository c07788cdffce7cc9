import { holdsBytes } from '../field-facts.js';
import type { Field, Resource } from '../model.js';
import type { ResolveContext } from './context.js';
import { layersOf } from './layouts.js';
import { memberOf } from './properties.js';

function openField(resource: Resource, name: string | undefined, context: ResolveContext): Field | undefined {
  const member = name === undefined ? undefined : memberOf(resource, name, context);
  return member?.kind === 'subject' && !member.masked ? member.subject.field : undefined;
}

export function canNameRecords(field: Field): boolean {
  return field.type !== 'json' && field.type !== 'array' && !holdsBytes(field);
}

function chosenField(resource: Resource, context: ResolveContext): Field | undefined {
  return layersOf(resource, context)
    .flatMap(({ label_field: name }) => openField(resource, name, context) ?? [])
    .find(canNameRecords);
}

/** The one of a resource's fields that best names a record for this caller. */
export function labelFieldOf(resource: Resource, context: ResolveContext): Field | undefined {
  return chosenField(resource, context) ?? openField(resource, resource.labelField, context);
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
  const usual = label && [...label.reads].every(isOpen) ? label.field : undefined;
  return chosenField(resource, context) ?? usual ?? openField(resource, resource.labelField, context);
}
