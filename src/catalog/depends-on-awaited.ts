import { isAwaited } from './awaited.js';
import type { Catalog } from './model.js';

/** Whether a resource, or one that its relations lead to however indirectly, may be in a source that is awaited. */
export function dependsOnAwaited({ awaited, resources }: Catalog, name: string): boolean {
  if (!awaited) return false;
  const reached = new Set([name]);
  for (const next of reached) {
    const resource = resources.get(next);
    if (isAwaited(awaited, next) || resource?.awaitedRelations?.size) return true;
    for (const { target } of resource?.relations.values() ?? []) reached.add(target);
  }
  return false;
}
