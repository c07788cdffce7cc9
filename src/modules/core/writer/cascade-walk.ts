import { tableId } from '../../../catalog/introspect/schema.js';
import type { Resource } from '../../../catalog/model.js';
import { ALWAYS, type Predicate } from '../../../catalog/resolve/predicate.js';
import type { SourceSession } from '../../../db/source.js';
import { Problem } from '../../../query/problem.js';
import { encodeKey } from '../../../query/record-key.js';
import { reaches } from '../../../stores/federation/reach.js';
import { knowsActingKeys } from '../../../stores/postgres/write/acting-keys.js';
import {
  type Dependent,
  type DependentSearch,
  findDependents,
  lockAgainstReferences,
  type Referred,
} from '../../../stores/postgres/write/dependents.js';
import { type TableState, tableStates } from '../../../stores/postgres/write/table-states.js';
import {
  BEYOND_ROLE,
  type CascadeStep,
  needsRights,
  possibleSteps,
  resourcesOn,
  stepsAfter,
  type TableChange,
} from './cascade-steps.js';
import type { Fault } from './values/fault.js';
import { rowsInScope } from './values/write-scope.js';
import type { WriteContext } from './write-context.js';

const MOST_ROWS = 10_000;
const MOST_STATEMENTS = 1000;

const TOO_LARGE: Fault = {
  status: 400,
  code: 'limit_exceeded',
  detail: 'The database would also change too many other records to check them against your role.',
  hint: 'Change those first, or ask an administrator.',
};

export interface Reached {
  readonly step: CascadeStep;
  /** Undefined if Backroom's database role may not read the table. `passes` is: in the role's scope, in the base scope. */
  readonly rows?: readonly Dependent[];
}

/** What the database's foreign keys would do after a change to some records. */
export interface Cascade {
  readonly reached: readonly Reached[];
  /** By the index of a record whose change has to be refused. */
  readonly faults: ReadonlyMap<number, Fault>;
  /** False if it stopped at a limit. */
  readonly complete: boolean;
  readonly states: ReadonlyMap<string, TableState>;
}

const NO_CASCADE: Cascade = { reached: [], faults: new Map(), complete: true, states: new Map() };

/**
 * A row outside the base scope, such as a soft-deleted one, is nobody's to protect. But where several resources share a
 * table, it may be a record of another.
 */
async function scopeTests(write: WriteContext, { key, resource }: CascadeStep): Promise<Predicate[]> {
  if (!resource) return [];
  const { catalog, policy } = write.context;
  const isShared = needsRights(write) && resourcesOn(catalog, key.table, key.ancestors).length > 1;
  const whole = policy.canRead(resource) ? await rowsInScope(write, resource) : ALWAYS;
  return [isShared ? whole : await rowsInScope(write, { ...resource, scope: [] }), whole];
}

/** Tests that lead to another source are asked afterwards, of the rows that were found. */
async function findTested(
  { session, lookups }: WriteContext,
  referred: Referred,
  search: Omit<DependentSearch, 'tests'>,
  tests: readonly Predicate[],
): Promise<Dependent[]> {
  const { resource } = search;
  if (!resource || tests.every((test) => reaches(resource, test)))
    return findDependents(session, referred, { ...search, tests });
  const found = await findDependents(session, referred, { ...search, tests: [] });
  if (found.length === 0) return found;
  const among = resource.key.length > 0 ? found.map(({ key }) => key) : undefined;
  return findDependents(session, referred, { ...search, tests: await lookups.localizeAll(resource, tests, among) });
}

/** What each transaction has found to set off no key. Its lock on the table keeps a key from being added afterwards. */
const withoutSteps = new WeakMap<SourceSession, Set<string>>();

/** The catalog is a few seconds old, and the database follows a key that was made since. The gate reloads on this error. */
async function requireKnownKeys(
  { session, context }: WriteContext,
  start: TableChange,
  steps: readonly CascadeStep[],
): Promise<void> {
  const events = start.columns ? (['onUpdate'] as const) : (['onDelete', 'onUpdate'] as const);
  const id = `${events.join()} ${tableId(start.table)}`;
  const checked = withoutSteps.get(session) ?? new Set();
  if (steps.length === 0 && checked.has(id)) return;
  const tables = [start, ...steps].map(({ table }) => table);
  if (!(await knowsActingKeys(session, context.catalog, tables, events))) {
    throw new Problem(409, 'schema_changed', 'The foreign keys changed a moment ago, so the change was not made.', {
      hint: 'Try again in a moment.',
    });
  }
  withoutSteps.set(session, checked.add(id));
}

/** Follows the foreign keys' actions from some records, to any depth, without changing anything. */
export async function walkCascade(
  write: WriteContext,
  resource: Resource,
  keys: readonly (readonly string[])[],
  { columns, lock }: { readonly columns?: readonly string[]; readonly lock: boolean },
): Promise<Cascade> {
  const { session, context } = write;
  const start: TableChange = { table: resource.table, columns };
  const possible = possibleSteps(write, start, resource);
  if (keys.length === 0) return NO_CASCADE;
  await requireKnownKeys(write, start, possible);
  if (possible.length === 0) return NO_CASCADE;
  if (lock) await lockAgainstReferences(session, resource, keys);
  const states = await tableStates(
    session,
    possible.map(({ table }) => table),
  );
  const deleted = new Set(columns ? [] : keys.map(encodeKey));
  const [reached, faults, seen] = [[] as Reached[], new Map<number, Fault>(), new Set<string>()];
  const queue = stepsAfter(write, start, resource).map((step): [CascadeStep, Referred] => [step, { resource, keys }]);
  let [room, complete] = [MOST_ROWS, true];

  for (const [index, [step, referred]] of queue.entries()) {
    complete = room >= 0 && index < MOST_STATEMENTS;
    if (!complete) break;
    const state = states.get(tableId(step.table));
    if (!state?.readable) {
      if (state) reached.push({ step });
      continue;
    }
    const found = await findTested(
      write,
      referred,
      { ...step, state, lock, limit: room + 1 },
      await scopeTests(write, step),
    );
    room -= found.length;
    const rows = found.filter(({ origin, tableoid, ctid, key, passes: [inScope = true] }) => {
      const place = `${tableoid} ${ctid}`;
      const id = step.columns ? `${place} ${step.columns.join()}` : place;
      if (seen.has(place) || seen.has(id) || (step.resource === resource && deleted.has(encodeKey(key)))) return false;
      const fault = inScope ? step.fault : BEYOND_ROLE;
      if (!fault) return seen.add(id);
      // A reason that the caller can see comes first, so that the answer then says nothing of the rest.
      if ((faults.get(origin) ?? BEYOND_ROLE) === BEYOND_ROLE) faults.set(origin, fault);
      return false;
    });
    if (rows.length === 0) continue;
    reached.push({ step, rows });
    for (const next of stepsAfter(write, step, step.resource)) queue.push([next, { table: step.table, rows }]);
  }

  complete &&= room >= 0;
  const isGuarded = ({ fault, resource: other }: CascadeStep): unknown =>
    fault ?? (other && context.policy.scope(other));
  if (!complete && keys.length === 1 && faults.size === 0 && possible.some(isGuarded)) faults.set(0, TOO_LARGE);
  return { reached, faults, complete, states };
}
