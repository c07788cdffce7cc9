import { type Column, operandsOf } from '../../../catalog/resolve/columns.js';
import type { Operand, Predicate } from '../../../catalog/resolve/predicate.js';
import { OverBudget } from '../../../db/byte-budget.js';
import type { Execution } from '../../../db/database.js';
import { encodeKey } from '../../../query/record-key.js';
import type { ListPlan, StoredRow } from '../../../stores/query-engine.js';
import type { Visit } from '../access/gate.js';
import type { ReadParts } from './listing.js';
import type { PreparedQuery } from './planning/prepare-query.js';
import { isUnreadable, planRecord, recordNotFound } from './planning/record-keys.js';
import { type PartialRecord, presentPartial } from './presenting/present.js';
import { auditedList } from './read-events.js';

/** A record as its page shows it. */
export interface OpenedRecord extends PartialRecord {
  readonly key: string;
  /** The columns that were too large for an answer. */
  readonly left_out?: readonly string[];
}

export function asOperand(when: Predicate): Operand {
  return { kind: 'cases', hops: [], cases: [{ value: true, when }] };
}

function withoutFirst({ values, missing, ...row }: StoredRow, count: number): StoredRow {
  const moved = [...(missing ?? [])].map(([place, source]) => [place - count, source] as const);
  return { ...row, values: values.slice(count), missing: new Map(moved) };
}

export async function fetchRecord(
  { stores }: ReadParts,
  list: ListPlan,
  key: string,
  execution: Execution,
): Promise<StoredRow> {
  const [row] = await stores.list(list, execution).catch((error: unknown) => {
    throw isUnreadable(error) ? recordNotFound(list.resource, key) : error;
  });
  if (!row) throw recordNotFound(list.resource, key);
  return row;
}

/** See `Reader.open`. */
export async function openRecord(
  parts: ReadParts,
  visit: Visit,
  prepared: PreparedQuery,
  key: string,
  columns: readonly Column[],
  tests: readonly Predicate[],
): Promise<{ record: OpenedRecord; passes: boolean[] }> {
  const { plan, execution } = prepared;
  const operands = [...tests.map(asOperand), ...columns.flatMap(operandsOf)];
  const audited = auditedList({ ...plan, columns }, { ...planRecord(plan.selection, key, operands), partial: true });
  let row: StoredRow;
  try {
    row = await fetchRecord(parts, audited.list, key, execution).catch(audited.rethrow);
  } catch (error) {
    const large = error instanceof OverBudget && columns.find(({ name }) => name === error.details.field);
    if (!large) throw error;
    const others = columns.filter((column) => column !== large);
    const { record, passes } = await openRecord(parts, visit, prepared, key, others, tests);
    return { record: { ...record, left_out: [large.name, ...(record.left_out ?? [])] }, passes };
  }
  parts.audit.recordOpening(visit.request, plan.selection.resource.name, encodeKey(row.key), 'record');
  parts.audit.recordRead(visit.request, audited.relatedEvents([row]));
  const record = { ...presentPartial(withoutFirst(row, tests.length), columns), key: encodeKey(row.key) };
  return { record, passes: tests.map((_, at) => row.values[at] === true) };
}
