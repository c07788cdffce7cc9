import { randomUUID } from 'node:crypto';
import type { HomeQueryable } from '../../../db/home.js';
import { sql } from '../../../db/sql.js';
import type { Change } from '../../core/registry/kind.js';
import type { Place, SharedNames } from './shared-names.js';

export interface SharedRow {
  readonly id: string;
  readonly name: string;
  readonly shared_with: readonly string[];
  readonly owner_id: string | null;
}

/** What views and dashboards each do in their own way, when the registry writes one. */
export interface SharedRows<Row extends SharedRow, Definition extends object> {
  readonly names: SharedNames<Row>;
  /** The code's entries. A row that is newly shared under such a name gets a number, as beside a colleague's. */
  readonly declared?: readonly Place[];
  placeOf(definition: Definition): Place;
  /** Private ones too. */
  lock(transaction: HomeQueryable, id: string): Promise<Row | undefined>;
  /** Whether the row says what the definition does, apart from whom it is shared with. */
  matches(transaction: HomeQueryable, row: Row, definition: Definition): Promise<boolean>;
  /** Refuses a name that the row's owner has given to another. A row that has the name already keeps it. */
  checkName(transaction: HomeQueryable, row: Row): Promise<void>;
  /** `earlier` has what the definition does not say, such as the ids of charts. */
  rowOf(transaction: HomeQueryable, definition: Definition, id: string, earlier: Row | undefined): Promise<Row>;
  /** Without `after`, it deletes. */
  write(transaction: HomeQueryable, before: Row | undefined, after: Row | undefined): Promise<void>;
}

export function isShared<Row extends Pick<SharedRow, 'shared_with'>>(row: Row | undefined): row is Row {
  return row !== undefined && row.shared_with.length > 0;
}

async function ownerIfAny(home: HomeQueryable, { owner_id }: SharedRow): Promise<string | null> {
  return (await home.query(sql`SELECT FROM backroom.users WHERE id = ${owner_id}`)).length > 0 ? owner_id : null;
}

/** Makes a change of the registry in the rows. What it makes has no owner, and so is for administrators to change. */
export async function writeShared<Row extends SharedRow, Definition extends object>(
  rows: SharedRows<Row, Definition>,
  transaction: HomeQueryable,
  { before, after, isUndo }: Change<Definition>,
): Promise<void> {
  const place = rows.placeOf((after ?? before) as Definition);
  await rows.names.settle(transaction);
  const tied = await rows.names.find(transaction, place);
  const row = tied && (await rows.lock(transaction, tied.id));
  if (!after) {
    // To undo the sharing of something is not to take it from its owner.
    const kept = row && isUndo && row.owner_id !== null ? { ...row, shared_with: [] } : undefined;
    return rows.write(transaction, row, kept);
  }
  // An owner may have gone on working on what they made private.
  const current = row && (before || (await rows.matches(transaction, row, after))) ? row : undefined;
  const remains = (!row && isUndo && tied?.remains) || undefined;
  const id = current?.id ?? (tied && !row ? tied.id : randomUUID());
  const owner_id = current?.owner_id ?? (remains ? await ownerIfAny(transaction, remains) : null);
  await rows.write(transaction, current, {
    ...(await rows.rowOf(transaction, after, id, current ?? remains)),
    owner_id,
  });
  await rows.names.tie(transaction, place, id);
  if (tied && tied.id !== id) await rows.names.redirectCharts(transaction, tied.id, id);
}

/**
 * Makes a change that came through a view's or a dashboard's own routes. Gives its keys before and after, where it is
 * shared. With `renew`, it takes a key from its new name.
 */
export async function writeOwned<Row extends SharedRow, Definition extends object>(
  rows: SharedRows<Row, Definition>,
  transaction: HomeQueryable,
  [before, after]: readonly [Row | undefined, Row | undefined],
  renew = false,
): Promise<[string | undefined, string | undefined]> {
  const keyOf = async (row: Row | undefined, reserved?: readonly Place[]): Promise<string | undefined> => {
    if (!isShared(row)) return undefined;
    await rows.names.settle(transaction, reserved);
    return (await rows.names.keys(transaction)).get(row.id);
  };
  if (after) await rows.checkName(transaction, after);
  const earlier = await keyOf(before);
  if (isShared(after) && (renew || earlier === undefined)) await rows.names.untie(transaction, after.id);
  await rows.write(transaction, before, after);
  return [earlier, await keyOf(after, rows.declared)];
}
