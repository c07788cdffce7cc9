import type { EntityOf, ResourceDefinition, ResourceOptions } from './definition.js';

/** Describes a resource beyond what its table or entity says. With an entity, the compiler checks every name. */
export function defineResource<E, V extends string = never, C extends string = never, R extends string = never>(
  entity: EntityOf<E>,
  options?: ResourceOptions<NoInfer<E>, V, C, R>,
): ResourceDefinition;
export function defineResource(table: string, options?: ResourceOptions): ResourceDefinition;
export function defineResource(target: EntityOf<unknown> | string, options: object = {}): ResourceDefinition {
  return typeof target === 'string' ? { ...options, table: target } : { ...options, entity: target };
}
