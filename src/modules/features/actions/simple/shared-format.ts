import type { Field, Resource } from '../../../../catalog/model.js';
import type { LayoutLayer } from '../../../../catalog/presentation.js';
import type { ResolveContext } from '../../../../catalog/resolve/context.js';
import { formatUnder, layersOf } from '../../../../catalog/resolve/layouts.js';
import type { Format } from '../../../../query/formats.js';

/** An action means the same to whoever asks for it and whoever approves it, so no role's own layout counts. */
export function defaultLayout(resource: Resource, context: ResolveContext): LayoutLayer | undefined {
  return layersOf(resource, context).find(({ role }) => role === undefined);
}

export function namesIn(format: Format | undefined): Readonly<Record<string, string>> | undefined {
  return format?.kind === 'labels' && Object.keys(format.names).length > 0 ? format.names : undefined;
}

/** A layout may rename a field's states, but it adds none to what an action can set, since it grants nothing. */
export function sharedFormat(field: Field, resource: Resource, context: ResolveContext): Format | undefined {
  const layout = defaultLayout(resource, context);
  const format = formatUnder(layout ? [layout] : [], field, resource, context);
  const states = namesIn(resource.presentation.formats.get(field.name));
  if (!states) return format;
  const renamed = new Map(Object.entries(namesIn(format) ?? {}));
  const names = Object.entries(states).map(([value, name]) => [value, renamed.get(value) ?? name] as const);
  return { kind: 'labels', names: Object.fromEntries(names) };
}
