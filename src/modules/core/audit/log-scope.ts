import type { Catalog, Resource } from '../../../catalog/model.js';
import type { Policy } from '../../../catalog/resolve/context.js';
import type { FilterGroup } from '../../../query/ast.js';
import { ANY_RESOURCE } from './audit-event.js';
import { isAuditLog } from './audit-resource.js';

const NO_EVENTS: FilterGroup = {
  conditional: 'and',
  expressions: [{ property: 'id', operator: 'not_exist', values: [] }],
};

function readsInFull(policy: Policy, resource: Resource): boolean {
  const properties = [...resource.fields.keys(), ...resource.virtuals.keys()];
  return (
    policy.canRead(resource) &&
    policy.scope(resource) === undefined &&
    properties.every((name) => policy.visibility(resource, name) === 'visible')
  );
}

/**
 * The filter for the events that a role may see: those that draw only on resources that it reads in full. Events are
 * hidden whole rather than redacted, because even the keys of a list that was sorted by a hidden field reveal something
 * about that field.
 */
function scopeOfLog(policy: Policy, { resources, awaited }: Catalog, log: Resource): FilterGroup | undefined {
  // Any event may draw on a resource of a source that has yet to be seen.
  if (awaited?.anyUnknown) return NO_EVENTS;
  const closed = [...resources.values()].filter((resource) => !readsInFull(policy, resource)).map(({ name }) => name);
  if (closed.length === 0) return undefined;
  const own = policy.scope(log);
  return {
    conditional: 'and',
    expressions: [
      // Hide events about a resource that no longer exists, since there is no telling who was allowed to read it.
      { property: 'resource', operator: 'eq', values: [null, ...resources.keys()] },
      { property: 'sources', operator: 'not_includes', values: [ANY_RESOURCE, ...closed] },
      { property: 'sources', operator: 'exist', values: [] },
      ...(own ? [own] : []),
    ],
  };
}

/** Wraps a policy so that the audit log cannot be used to see what the policy hides elsewhere. */
export function guardingLog(policy: Policy, catalog: Catalog): Policy {
  const logs = [...catalog.resources.values()].filter(isAuditLog);
  const scopes = new Map(logs.map((log) => [log.name, scopeOfLog(policy, catalog, log)]));
  return {
    canRead: (resource) => policy.canRead(resource),
    // An event's `related` may name records of any resource. Hiding it keeps the opening itself in sight.
    visibility: (resource, property) =>
      property === 'related' && scopes.get(resource.name) ? 'hidden' : policy.visibility(resource, property),
    scope: (resource) => scopes.get(resource.name) ?? policy.scope(resource),
  };
}
