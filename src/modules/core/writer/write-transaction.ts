import type { Resource } from '../../../catalog/model.js';
import { defaultColumns, operandsOf } from '../../../catalog/resolve/columns.js';
import { allOf } from '../../../catalog/resolve/predicate.js';
import { listIn } from '../../../stores/postgres/postgres-store.js';
import { type PresentedRecord, presentRecord } from '../reader/present.js';
import { keyCondition, recordNotFound } from '../reader/reader.js';
import { createMany } from './create.js';
import { deleteMany } from './delete.js';
import type { Values } from './draft.js';
import { problemOf } from './fault.js';
import type { Outcome } from './isolate.js';
import { type Linking, setLink } from './links.js';
import { type Update, updateMany } from './update.js';
import { rowsInScope, type WriteContext } from './write-context.js';

/** The key of a row that was written. If it was refused, its faults are thrown as one problem. */
export function keyOrThrow(outcome: Outcome | undefined): string {
  if (outcome?.status !== 'refused' && outcome) return outcome.key;
  throw problemOf(outcome?.faults ?? []);
}

/**
 * One caller's changes in one transaction, each checked against their rights and scope, and audited. A method gives
 * one outcome for each row, in order. A refused row leaves no trace while the others stand, so for all or nothing,
 * throw. Await each call before the next.
 */
export class WriteTransaction {
  constructor(readonly space: WriteContext) {}

  createMany(resource: Resource, rows: readonly Values[]): Promise<Outcome[]> {
    return createMany(this.space, resource, rows);
  }

  updateMany(resource: Resource, updates: readonly Update[]): Promise<Outcome[]> {
    return updateMany(this.space, resource, updates);
  }

  deleteMany(resource: Resource, keys: readonly string[]): Promise<Outcome[]> {
    return deleteMany(this.space, resource, keys);
  }

  setLink(resource: Resource, linking: Linking): Promise<Outcome> {
    return setLink(this.space, resource, linking);
  }

  /** A record as this transaction has it, and as the caller may see it. */
  async record(resource: Resource, key: string): Promise<PresentedRecord> {
    const { session, context } = this.space;
    const columns = defaultColumns(resource, context);
    const where = allOf([await rowsInScope(this.space, resource), keyCondition(resource, key)]);
    const plan = { resource, where, order: [], columns: columns.flatMap(operandsOf), offset: 0, limit: 1 };
    const [row] = await listIn(session, plan);
    if (!row) throw recordNotFound(resource, key);
    return presentRecord(row, columns);
  }
}
