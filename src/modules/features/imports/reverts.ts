import { DateTime } from 'luxon';
import { isoTime, sql } from '../../../db/sql.js';
import { encodeKey } from '../../../query/record-key.js';
import { NOT_A_READ } from '../../core/audit/event-table.js';
import { loggedKey } from '../../core/audit/logged-key.js';
import type { WriteTransaction } from '../../core/writer/write-transaction.js';
import { comparableValue } from '../exports/formats/baseline.js';
import type { Findings } from './findings.js';
import { pairOf } from './pair-columns.js';
import type { ImportPlan } from './plan-import.js';
import type { RowEdit } from './row-values.js';

interface LoggedChange {
  readonly place: number;
  readonly actor: string | null;
  readonly occurred_at: string;
}

/**
 * Finds the cells that would give a field a value which a logged change took from it. In a file with no baseline, that
 * is the sign of a cell which is merely old. Masked fields are passed over, since a match would confirm a guess.
 * So are the relations of a polymorphic pair, whose id alone names no record.
 */
export async function checkReverts(
  { home }: WriteTransaction,
  { resource, options }: ImportPlan,
  edits: readonly RowEdit[],
  findings: Findings,
): Promise<void> {
  const cells = edits.flatMap((edit) =>
    [...edit.values].flatMap(([column, value]) =>
      !edit.record || column.isMasked || pairOf(column) || edit.baseline?.has(column.exported)
        ? []
        : { edit, column, key: encodeKey(edit.record.key), text: comparableValue(column.field.type, value) },
    ),
  );
  if (cells.length === 0) return;
  // NOT_A_READ lets the index audit_events_history_idx serve it, and IS TRUE and OFFSET keep the planner from the others.
  // The action is tested first, so that a scan of a small log does not unpack an export's many keys.
  // An event from before a record's creation is about another record. PostgreSQL cannot look into JSON that has a NUL.
  const logged = await home.query<LoggedChange>(sql`
    WITH cells AS (
      SELECT * FROM unnest(${cells.map(({ key }) => loggedKey(key))}::text[], ${cells.map(({ column }) => column.field.name)}::text[],
        ${cells.map(({ column }) => column.field.type)}::text[], ${cells.map(({ text }) => text)}::text[])
        WITH ORDINALITY given(key, field, type, text, place)),
    events AS MATERIALIZED (
      SELECT key, event.*, max(id) FILTER (WHERE action = 'record.create') OVER (PARTITION BY key) AS created
      FROM (SELECT DISTINCT key FROM cells) wanted, LATERAL (
        SELECT id, occurred_at, action, actor, resource, before FROM backroom.audit_events
        WHERE (action IN ('record.create', 'record.update')) IS TRUE AND keys @> ARRAY[key]
          AND ${NOT_A_READ} OFFSET 0) event
      WHERE resource = ${resource.name} AND strpos(coalesce(before::text, ''), ${'\\u0000'}) = 0)
    SELECT DISTINCT ON (place) place::integer, actor, ${isoTime('occurred_at')} AS occurred_at
    FROM cells JOIN events USING (key), LATERAL (SELECT before ->> field AS old) held
    WHERE id > coalesce(created, 0) AND before -> field IS NOT NULL AND text IS NOT DISTINCT FROM CASE
      WHEN type = 'json' AND old IS NOT NULL THEN (before -> field)::text
      WHEN type = 'decimal' AND old LIKE '%.%' THEN rtrim(rtrim(old, '0'), '.') ELSE old END
    ORDER BY place, id DESC`);
  const zone = options.time_zone ?? 'UTC';
  for (const { place, actor, occurred_at: at } of logged) {
    const { edit, column, key } = cells[place - 1] as (typeof cells)[number];
    const when = DateTime.fromISO(at, { zone, locale: 'en-GB' }).toFormat("d MMMM yyyy 'at' HH:mm ZZZZ");
    const change = `a change that ${actor ?? 'someone'} made on ${when}`;
    const isKept = options.reverts === 'keep';
    if (isKept) edit.values.delete(column);
    findings.noteShown(key);
    findings.warn(edit.number, column, {
      code: isKept ? 'revert_left_out' : 'revert',
      detail: isKept ? `This cell is left out, since it would undo ${change}.` : `This cell would undo ${change}.`,
      hint: isKept ? undefined : 'Leave such cells out with `reverts=keep`.',
      option: 'reverts',
    });
  }
}
