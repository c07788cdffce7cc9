import { type Filter, isGroup, isUserAttribute } from '../../../src/ui-contract';
import type { User } from '../api/types';
import { OWN_ATTRIBUTES } from '../session/user';
import type { Member, Role } from './queries';

function readBy(filter: Filter): string[] {
  if (isGroup(filter)) return filter.expressions.flatMap(readBy);
  return filter.values.flatMap((value) => (isGroup(value) ? readBy(value) : isUserAttribute(value) ? value.user : []));
}

/** The attributes that a role's scopes read. A user who lacks one matches no rows there. */
export function attributesNeeded(role: Role | undefined): string[] {
  const names = Object.values(role?.permissions ?? {}).flatMap(({ scope }) => (scope ? readBy(scope) : []));
  return [...new Set(names)].filter((name) => !OWN_ATTRIBUTES.includes(name));
}

export function attributesLacking({ attributes }: Member, role: Role | undefined): string[] {
  return attributesNeeded(role).filter((name) => !Object.hasOwn(attributes, name));
}

export function valueTexts(value: unknown): string[] {
  return [value].flat().map(String);
}

export function attributeWords({ attributes }: Pick<User, 'attributes'>): string {
  return Object.entries(attributes)
    .map(([name, value]) => `${name}: ${valueTexts(value).join(', ')}`)
    .join(' · ');
}
