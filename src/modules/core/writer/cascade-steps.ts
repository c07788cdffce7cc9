import { columnFields, fieldOfColumn } from '../../../catalog/field-facts.js';
import { tableId } from '../../../catalog/introspect/schema.js';
import type { Catalog, IncomingKey, Resource, TableName } from '../../../catalog/model.js';
import { UNRESTRICTED } from '../../../catalog/resolve/context.js';
import { memberOf } from '../../../catalog/resolve/properties.js';
import { quote } from '../../../query/problem.js';
import { may } from '../access/rights.js';
import type { Fault } from './values/fault.js';
import type { WriteContext } from './write-context.js';

/** What happens to some rows of a table: these columns change or, without any, the rows are deleted. */
export interface TableChange {
  readonly table: TableName;
  readonly columns?: readonly string[];
}

/** What one foreign key's action does to the rows that hold it, and whether the caller may have that done. */
export interface CascadeStep extends TableChange {
  readonly key: IncomingKey;
  /** The resource that shows those rows. */
  readonly resource: Resource | undefined;
  /** Set if any such row is a reason to refuse. Otherwise a row still has to be in the caller's scope. */
  readonly fault?: Fault;
}

/** The same whatever is out of the caller's sight: a row, a column or a whole table. */
export const BEYOND_ROLE: Fault = {
  status: 403,
  code: 'cascade_forbidden',
  detail: 'The database would also change other records, which your role may not change.',
  hint: 'Ask an administrator.',
};

/** The resources on a table or, if it has none, on its nearest ancestor that has. */
export function resourcesOn({ resources }: Catalog, table: TableName, ancestors: readonly TableName[]): Resource[] {
  const on = (one: TableName): Resource[] =>
    [...resources.values()].filter((other) => !other.external && tableId(other.table) === tableId(one));
  return [table, ...ancestors].map(on).find(({ length }) => length > 0) ?? [];
}

/** The columns that change with these, because they are generated from them. */
function withGenerated(resource: Resource | undefined, columns: readonly string[]): string[] {
  const generated = (resource ? columnFields(resource) : []).flatMap(({ source }) =>
    source.kind === 'column' && source.generatedFrom?.some((input) => columns.includes(input)) ? source.column : [],
  );
  return [...columns, ...generated];
}

/** What a key's action does to its own table, if the change sets it off. */
function effectOf(key: IncomingKey, changed: readonly string[] | undefined): TableChange | undefined {
  const { table, links } = key;
  const action = changed ? key.onUpdate : key.onDelete;
  if (action === 'no_action' || action === 'restrict') return undefined;
  if (!changed) return action === 'cascade' ? { table } : { table, columns: key.setOnDelete };
  const touched = links.filter(({ to }) => changed.includes(to));
  if (touched.length === 0) return undefined;
  return { table, columns: (action === 'cascade' ? touched : links).map(({ from }) => from) };
}

function faultOn(
  { visit, context: { policy } }: WriteContext,
  resource: Resource,
  key: IncomingKey,
  columns?: readonly string[],
): Fault | undefined {
  const fieldsOf = (names: readonly string[]): (string | undefined)[] =>
    names.map((column) => fieldOfColumn(resource.fields, column)?.name);
  const seesLink = fieldsOf(key.links.map(({ from }) => from)).every(
    (name) => name === undefined || policy.visibility(resource, name) === 'visible',
  );
  if (!policy.canRead(resource) || !seesLink) return BEYOND_ROLE;
  const verb = columns ? 'update' : 'delete';
  const locked = fieldsOf(columns ?? []).find((name) => name !== undefined && policy.isLocked?.(resource, name));
  if (may(visit, resource, verb) && locked === undefined) return undefined;
  const why =
    locked === undefined ? `which your role may not ${verb}` : `whose ${quote(locked)} is locked for your role`;
  return { ...BEYOND_ROLE, detail: `The database would also ${verb} records of ${quote(resource.name)}, ${why}.` };
}

/**
 * Whether a key holds a record's many-to-many links, which go with it without a right on their join table. A role's
 * entry for that table has the last word, since its rows may mean more than a link does.
 */
function areLinks({ context, visit }: WriteContext, parent: Resource | undefined, key: IncomingKey): boolean {
  const { table, ancestors } = key;
  if (resourcesOn(context.catalog, table, ancestors).some(visit.grants.hasEntry)) return false;
  return [...(parent?.relations.values() ?? [])].some(
    ({ name, through }) =>
      parent &&
      through &&
      tableId(through.table) === tableId(table) &&
      memberOf(parent, name, context) &&
      !context.policy.isLocked?.(parent, name),
  );
}

/** An administrator needs no right, nor does an action's handler. A handler is still held to the caller's scopes. */
export function needsRights({ trusted, context }: WriteContext): boolean {
  return !trusted && context.policy !== UNRESTRICTED;
}

/** The foreign keys whose actions a change sets off. `parent` is the resource whose rows change, if there is one. */
export function stepsAfter(
  write: WriteContext,
  change: TableChange | CascadeStep,
  parent: Resource | undefined,
): CascadeStep[] {
  const { catalog } = write.context;
  const changed = change.columns && withGenerated(parent, change.columns);
  return (catalog.incomingKeys.get(tableId(change.table)) ?? []).flatMap((key) => {
    const effect = effectOf(key, changed);
    if (!effect) return [];
    const steps = resourcesOn(catalog, key.table, key.ancestors).map((resource) => {
      const fault = needsRights(write) ? faultOn(write, resource, key, effect.columns) : undefined;
      return { ...effect, key, resource, fault };
    });
    const step = steps.find(({ fault }) => !fault) ??
      steps[0] ?? { ...effect, key, resource: undefined, fault: needsRights(write) ? BEYOND_ROLE : undefined };
    const followsOwnDeletion = !change.columns && !('key' in change);
    return step.fault && followsOwnDeletion && areLinks(write, parent, key) ? { ...step, fault: undefined } : step;
  });
}

/** Every step that the change could lead to, whatever the rows hold. */
export function possibleSteps(write: WriteContext, change: TableChange, resource: Resource): CascadeStep[] {
  const found = new Map<string, CascadeStep>();
  const add = (steps: readonly CascadeStep[]): void => {
    for (const step of steps) {
      const id = JSON.stringify([step.table, step.key.name, step.columns, step.fault?.code]);
      if (!found.has(id)) found.set(id, step);
    }
  };
  add(stepsAfter(write, change, resource));
  for (const step of found.values()) add(stepsAfter(write, step, step.resource));
  return [...found.values()];
}
