import type { EntityOf, ResourceDefinition, ResourceOptions } from './definition.js';

/**
 * Describes a resource beyond what the database says of it. `target` is an entity, `table` or `schema.table`. With an
 * entity, the compiler checks every name.
 */
export function defineResource<E, V extends string = never, C extends string = never, R extends string = never>(
  target: EntityOf<E> | string,
  options: ResourceOptions<NoInfer<E>, V, C, R> = {},
): ResourceDefinition {
  const unchecked = options as ResourceOptions;
  return typeof target === 'string' ? { ...unchecked, table: target } : { ...unchecked, entity: target };
}
