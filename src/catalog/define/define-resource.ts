import type { Store } from '../custom-store.js';
import type { OpenSearchStore } from '../opensearch-options.js';
import type { EntityOf, ResourceDefinition, ResourceOptions } from './definition.js';

/**
 * Describes a resource beyond what the database says of it. `target` is an entity, `table`, `schema.table` or a
 * store. With an entity, the compiler checks every name.
 */
export function defineResource<E, V extends string = never, C extends string = never, R extends string = never>(
  target: EntityOf<E> | string | Store | OpenSearchStore,
  options: ResourceOptions<NoInfer<E>, V, C, R> = {},
): ResourceDefinition {
  const unchecked = options as ResourceOptions;
  if (typeof target === 'object' && ('rows' in target || 'openSearch' in target))
    return { ...unchecked, store: target };
  return typeof target === 'string' ? { ...unchecked, table: target } : { ...unchecked, entity: target };
}
