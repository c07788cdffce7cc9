import { columnFields } from '../../../catalog/field-facts.js';
import type { Resource } from '../../../catalog/model.js';
import { ALWAYS } from '../../../catalog/resolve/predicate.js';
import type { RowImage } from '../../../catalog/row-image.js';
import { encodeKey } from '../../../query/record-key.js';
import type { Cell } from '../../../stores/postgres/write/cells.js';
import { AS_LOGGED, findRows } from '../../../stores/postgres/write/find-rows.js';
import { rowsWritten } from '../../../stores/postgres/write/table-states.js';
import type { AuditEvent } from '../audit/audit-event.js';
import { type Outcome, RowSkipped, RowsRejected } from './bisect.js';
import { changeEvent } from './journal.js';
import type { Values } from './values/given-values.js';
import { rowsInScope } from './values/write-scope.js';
import { OUT_OF_SCOPE, type WriteContext } from './write-context.js';

/** One row of a write that a trigger takes over. */
interface Asked<Row> {
  readonly row: Row;
  /** For a new row, a part is null if only the trigger knows it. */
  readonly key: readonly Cell[];
  readonly values?: Values;
}

export function ignoreSkipped(error: unknown): void {
  if (!(error instanceof RowSkipped)) throw error;
}

const STATUSES = { create: 'created', update: 'updated', delete: 'deleted' } as const;

/**
 * Makes a write that a trigger cancels in order to do the work itself, as it does to route an insert or to turn a delete
 * into an update. The statement's own result says nothing then, so what happened is read from the rows. A write after
 * which no table has changed was ignored, and is not reported as saved.
 */
export async function writeIntercepted<Row>(
  write: WriteContext,
  resource: Resource,
  operation: keyof typeof STATUSES,
  asked: readonly Asked<Row>[],
  change: () => Promise<unknown>,
): Promise<{ outcomes: Map<Row, Outcome>; images: (RowImage | undefined)[] }> {
  const { session, journal } = write;
  const tuples = asked.map(({ key }) => key);
  const read = async (): Promise<(RowImage | undefined)[]> =>
    (await findRows(session, { resource, where: ALWAYS, tuples, ...AS_LOGGED }, columnFields(resource))).map(
      ([image]) => image,
    );
  const requireInScope = async (images: readonly (RowImage | undefined)[]): Promise<void> => {
    const seen = await write.lookups.find({ resource, where: await rowsInScope(write, resource), tuples });
    const lost = asked.filter((_, index) => images[index] && !seen[index]?.length).map(({ row }) => row);
    if (lost.length > 0) throw new RowsRejected(lost, OUT_OF_SCOPE);
  };

  const before = await read();
  // The trigger may turn an insert into an update of the record that has its key.
  if (operation === 'create') await requireInScope(before);
  await journal.noteRows(
    resource,
    before.flatMap((image) => image ?? []),
  );
  const written = await rowsWritten(session);
  await change().catch(ignoreSkipped);
  const didWork = (await rowsWritten(session)) > written;
  const after = await read();
  if (operation !== 'delete') await requireInScope(after);
  await journal.noteRows(
    resource,
    after.flatMap((image) => image ?? []),
  );

  const outcomes = new Map<Row, Outcome>();
  const events = asked.flatMap(({ row, key, values }, index): AuditEvent[] => {
    const [event] = changeEvent(resource, before[index], after[index]);
    // With several rows, there is no telling for which of them the trigger wrote somewhere else.
    if (!event && (!didWork || asked.length > 1)) throw new RowSkipped();
    // A new row in some other table cannot be checked against the scope.
    if (operation === 'create' && !after[index] && write.context.policy.scope(resource))
      throw new RowsRejected([row], OUT_OF_SCOPE);
    const shown = encodeKey(after[index]?.key ?? key.map((part) => part ?? ''));
    outcomes.set(row, { status: STATUSES[operation], key: shown, ...(!after[index] && { absent: true }) });
    const details = { intercepted: operation, ...(!event && { values }) };
    const action = operation === 'create' ? 'record.create' : 'record.update';
    return [{ ...(event ?? { action, resource: resource.name, keys: [shown] }), details }];
  });
  await journal.audit(events);
  return { outcomes, images: after };
}
