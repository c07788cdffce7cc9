import { columnFields, fieldOfColumn } from '../../../catalog/field-facts.js';
import { shortName, tableId } from '../../../catalog/introspect/schema.js';
import type { Field, Resource } from '../../../catalog/model.js';
import { ALWAYS, not } from '../../../catalog/resolve/predicate.js';
import type { RowImage } from '../../../catalog/row-image.js';
import { withinBudget } from '../../../db/byte-budget.js';
import { encodeKey } from '../../../query/record-key.js';
import type { Dependent } from '../../../stores/postgres/write/dependents.js';
import { AS_LOGGED, findRows } from '../../../stores/postgres/write/find-rows.js';
import { tableStates } from '../../../stores/postgres/write/table-states.js';
import { ANY_RESOURCE, type AuditEvent } from '../audit/audit-event.js';
import { RowsRejected, SplitBatch } from './bisect.js';
import { BEYOND_ROLE, needsRights } from './cascade-steps.js';
import { type Cascade, type Reached, walkCascade } from './cascade-walk.js';
import { changeEvent } from './journal.js';
import type { Effect } from './values/deletion-preview.js';
import type { Fault } from './values/fault.js';
import { rowsInScope } from './values/write-scope.js';
import type { WriteContext } from './write-context.js';

/** A record that is about to be deleted or updated, and the row of the batch that asks for it. */
interface Origin {
  readonly row: unknown;
  readonly key: readonly string[];
}

export type CompleteEvent = (event: AuditEvent, row: unknown) => AuditEvent;

const MOVED_OUT: Fault = {
  status: 403,
  code: 'out_of_scope',
  detail: 'The database would also change other records, which would then be outside what you may see.',
};

/** How many rows of each table are deleted or updated, among those that pass `test`. */
export function effectsOf(reached: readonly Reached[], test: (row: Dependent) => boolean): Effect[] {
  const effects = new Map<string, Effect & { places: Set<string> }>();
  for (const { step, rows } of reached) {
    const [resource, change] = [
      step.resource?.name ?? shortName(step.table),
      step.columns ? 'update' : 'delete',
    ] as const;
    const places = effects.get(`${change} ${resource}`)?.places ?? new Set();
    for (const row of rows?.filter(test) ?? []) places.add(`${row.tableoid} ${row.ctid}`);
    effects.set(`${change} ${resource}`, { resource, change, count: rows ? places.size : null, places });
  }
  return [...effects.values()].flatMap(({ resource, change, count }) =>
    count === 0 ? [] : { resource, change, count },
  );
}

/** The resources that a cascade's effects tell of, for an event's `sources`. */
function sourcesOf({ name }: Resource, reached: readonly Reached[]): string[] {
  return [...new Set([name, ...reached.map(({ step }) => step.resource?.name ?? ANY_RESOURCE)])];
}

function reject(origins: readonly Origin[], fault: Fault): never {
  throw origins.length > 1 ? new SplitBatch() : new RowsRejected([origins[0]?.row], fault);
}

/** The records that a cascade deletes, or else those that it updates, by resource. */
function recordsOf(
  { reached }: Cascade,
  areDeleted: boolean,
): Map<Resource, { fields: Field[]; keys: (readonly string[])[] }> {
  const resources = new Set(reached.flatMap(({ step }) => (step.resource?.key.length ? step.resource : [])));
  return new Map(
    [...resources].map((resource) => {
      const own = reached.filter(({ step }) => step.resource === resource && !step.columns === areDeleted);
      const keys = new Map(own.flatMap(({ rows = [] }) => rows.map(({ key }) => [encodeKey(key), key] as const)));
      const columns = new Set(own.flatMap(({ step }) => step.columns ?? []));
      const changed = [...columns].flatMap((column) => fieldOfColumn(resource.fields, column) ?? []);
      return [resource, { fields: areDeleted ? columnFields(resource) : changed, keys: [...keys.values()] }];
    }),
  );
}

/** Rows that our role cannot see can be noticed only afterwards, from PostgreSQL's count of what the session changed. */
async function changedUnseenRows(
  write: WriteContext,
  cascade: Cascade,
  resource: Resource,
  own: number,
): Promise<boolean> {
  const opaque = [...cascade.states.values()].filter((state) => state.opaque);
  if (opaque.length === 0 || !needsRights(write)) return false;
  const after = await tableStates(write.session, opaque);
  return opaque.some(({ changes: before, ...table }) => {
    const id = tableId(table);
    const seen = cascade.reached.flatMap(({ step, rows = [] }) => (tableId(step.table) === id ? rows : []));
    const expected = seen.length + (id === tableId(resource.table) ? own : 0);
    return before === null || (after.get(id)?.changes ?? Infinity) - before > expected;
  });
}

/**
 * Makes a change to some records, unless their foreign keys would carry it to rows that the caller may not change. The
 * records that it does reach are logged. Gives a function that adds them to the event of one of the rows.
 */
export async function withCascade(
  write: WriteContext,
  resource: Resource,
  { origins, columns }: { readonly origins: readonly Origin[]; readonly columns?: readonly string[] },
  change: () => Promise<void>,
): Promise<CompleteEvent> {
  const { session, journal } = write;
  const keys = origins.map(({ key }) => key);
  const cascade = await walkCascade(write, resource, keys, { columns, lock: true });
  const [fault] = cascade.faults.values();
  if (fault) {
    const rows = origins.filter((_, index) => cascade.faults.get(index)?.detail === fault.detail);
    throw new RowsRejected(
      rows.map(({ row }) => row),
      fault,
    );
  }
  if (!cascade.complete && origins.length > 1) throw new SplitBatch();

  const own = new Set(keys.map(encodeKey));
  const log = (other: Resource, before: RowImage, after?: RowImage): AuditEvent[] =>
    other === resource && own.has(encodeKey(before.key))
      ? []
      : changeEvent(other, before, after).map((event) => ({ ...event, details: { cascade_from: resource.name } }));
  const read = (other: Resource, tuples: readonly (readonly string[])[], fields: Field[]): Promise<RowImage[][]> =>
    findRows(session, { resource: other, where: ALWAYS, tuples, ...AS_LOGGED }, fields);

  // Deleted rows are logged beforehand, so that they need not all be held in memory. A refusal undoes the events too.
  for (const [other, { keys: tuples, fields }] of recordsOf(cascade, true)) {
    for await (const found of withinBudget(tuples, (batch) => read(other, batch, fields))) {
      await journal.noteRows(other, found.flat());
      await journal.audit(found.flat().flatMap((image) => log(other, image)));
    }
  }
  const updated: { other: Resource; fields: Field[]; images: RowImage[] }[] = [];
  for (const [other, { keys: tuples, fields }] of recordsOf(cascade, false)) {
    const images = (await read(other, tuples, fields)).flat();
    await journal.noteRows(other, images);
    updated.push({ other, fields, images });
  }

  await change();

  if (await changedUnseenRows(write, cascade, resource, origins.length)) reject(origins, BEYOND_ROLE);
  for (const { other, fields, images } of updated) {
    const tuples = images.map(({ key }) => key);
    const where = not(await rowsInScope(write, { ...other, scope: [] }));
    const isScoped = write.context.policy.scope(other) !== undefined;
    if (isScoped && (await write.lookups.find({ resource: other, where, tuples, limit: 1 })).flat().length > 0)
      reject(origins, MOVED_OUT);
    const after = await read(other, tuples, fields);
    await journal.noteRows(other, images);
    await journal.audit(
      images.flatMap((image, index) => (after[index]?.[0] ? log(other, image, after[index][0]) : [])),
    );
  }

  // A caller who needs rights was refused if a table that we cannot read changed at all.
  const reached = cascade.reached.filter(({ rows }) => rows ?? !needsRights(write));
  return (event, row) => {
    const effects = effectsOf(reached, ({ origin }) => origins[origin]?.row === row);
    if (effects.length === 0) return event;
    const details = { ...event.details, cascade: effects, ...(!cascade.complete && { cascade_complete: false }) };
    return { ...event, details, sources: sourcesOf(resource, reached) };
  };
}
