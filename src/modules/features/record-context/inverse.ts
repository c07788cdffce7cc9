import { isDeepStrictEqual } from 'node:util';
import { reversed } from '../../../catalog/entities/entity-relations.js';
import type { Relation, Resource } from '../../../catalog/model.js';
import type { ResolveContext } from '../../../catalog/resolve/context.js';
import { memberOf } from '../../../catalog/resolve/properties.js';

/** A to-many relation of `owner`, walked from its other end, whether or not that end declares it. */
export function turnedRound({ name, label, links, through }: Relation, owner: Resource): Relation {
  const turned = { name: `back from ${name}`, label, kind: 'many', target: owner.name } as const;
  if (!through) return { ...turned, links: reversed(links) };
  return { ...turned, links: reversed(through.links), through: { table: through.table, links: reversed(links) } };
}

function joinOf({ target, links, through }: Relation): unknown[] {
  return [target, links, through?.table.schema, through?.table.name, through?.links];
}

/** The relation of `target` that makes the same join as `turned`, if the caller has one. */
export function declaredAs(turned: Relation, target: Resource, context: ResolveContext): Relation | undefined {
  return [...target.relations.values()].find(
    (other) =>
      isDeepStrictEqual(joinOf(other), joinOf(turned)) && memberOf(target, other.name, context)?.kind === 'relation',
  );
}
