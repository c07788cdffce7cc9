import { isAlways, NEVER, type Predicate } from '../../../../catalog/resolve/predicate.js';
import type { Session } from '../../../../db/database.js';
import { sql } from '../../../../db/sql.js';
import { compileBranch } from '../../../../stores/postgres/compile/conditions.js';
import { select } from '../../../../stores/postgres/compile/list.js';
import { findRows, lockRows, type RowImage } from '../../../../stores/postgres/write/find-rows.js';
import { keyParts } from '../../../core/writer/record-keys.js';
import { columnFields } from '../../../core/writer/write-context.js';
import type { BoundAction } from '../define/find-action.js';
import { type Result, SKIPPED } from './results.js';
import type { RunRow } from './run-table.js';
import { digestOf, type Target } from './target-table.js';

/** A run, with the conditions that each record must meet when its turn comes. */
export interface Work extends BoundAction {
  readonly run: RunRow;
  readonly scope: Predicate;
  readonly applies: Predicate;
  readonly sensitive: Predicate;
}

/** Locks a target and gives its record, or else the reason to leave it alone. */
export async function judgeRecord(session: Session, work: Work, target: Target): Promise<RowImage | Result> {
  const { resource, run, scope, applies, sensitive } = work;
  const lookup = { resource, where: scope, tuples: [keyParts(resource, target.key) ?? []] };
  const read = resource.readOnly ? findRows : lockRows;
  const [image, second] = (await read(session, lookup, columnFields(resource)))[0] ?? [];
  if (!image) return SKIPPED.unknown_record;
  if (second) return SKIPPED.ambiguous_key;
  const isApproved = run.approval === 'approved';
  if (!isApproved && isAlways(applies) && sensitive === NEVER) return image;

  const { from, where } = select({ resource, where: { kind: 'keys', keys: [image.key] } });
  const tests = sql`${compileBranch(applies, from.root)} AS applies, ${compileBranch(sensitive, from.root)} AS sensitive,
    ${digestOf(work, from.root.alias)} = ${target.digest} AS same`;
  const [row] = await session.query<Record<'applies' | 'sensitive' | 'same', boolean | null>>(
    sql`SELECT ${tests} FROM ${from.toSql()} WHERE ${where}`,
  );
  if (isApproved && !row?.same) return SKIPPED.changed;
  if (!row?.applies) return SKIPPED.not_applicable;
  return !isApproved && row.sensitive ? SKIPPED.needs_approval : image;
}
