import type { Format } from '../../query/formats.js';
import type { Field, Resource } from '../model.js';
import type { ResolveContext } from './context.js';
import { memberOf } from './properties.js';

/** A field's format for one caller. It names nothing that is hidden from them. */
export function formatOf(field: Field, resource: Resource, context: ResolveContext): Format | undefined {
  return memberOf(resource, field.name, context) && resource.presentation.formats.get(field.name);
}

/** What one caller sees of a resource's presentation. */
export function presentationOf(
  resource: Resource,
  context: ResolveContext,
): { columns: string[]; related: string[]; group: string | null; in_menu: boolean } {
  const { columns, related, group, inMenu } = resource.presentation;
  const seen = (names: readonly string[]): string[] => names.filter((name) => memberOf(resource, name, context));
  return { columns: seen(columns), related: seen(related), group: group ?? null, in_menu: inMenu };
}
