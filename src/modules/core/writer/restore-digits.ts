import { isDeepStrictEqual } from 'node:util';
import type { ObjectLiteral } from 'typeorm';
import type { Field } from '../../../catalog/model.js';
import { ALWAYS } from '../../../catalog/resolve/predicate.js';
import { parseExactJson } from '../../../query/exact-json.js';
import { attempt } from '../../../query/problem.js';
import type { Cells } from '../../../stores/postgres/write/cells.js';
import { findRows } from '../../../stores/postgres/write/find-rows.js';
import { type ChangedRow, updateRows } from '../../../stores/postgres/write/statements.js';
import { isSame } from './compare.js';
import { columnFor, type EntityContext, type Held } from './entity-rows.js';
import { storedCell } from './to-cell.js';

/** Whether the way through a `Date`, a `number` or a transformer can change a value. */
function mayLose(field: Field, held: unknown): boolean {
  const isNarrowed = typeof held === 'number' && (field.type === 'bigint' || field.type === 'decimal');
  return (
    isNarrowed || field.transform !== undefined || field.type === 'time' || (typeof held === 'object' && held !== null)
  );
}

/** The cells that TypeORM may have rounded, less those to which a listener gave a value of its own. */
export function atRisk(mapped: EntityContext, instance: ObjectLiteral, cells: Cells, pristine: Held): Cells {
  return new Map(
    [...cells].filter(([field]) => {
      const held = pristine.get(field);
      return mayLose(field, held) && isDeepStrictEqual(columnFor(mapped, field).getEntityValue(instance), held);
    }),
  );
}

/** Writes again, exactly, what came out with fewer digits than it was given. */
export async function restoreDigits({ session, resource }: EntityContext, rows: readonly ChangedRow[]): Promise<void> {
  const risky = rows.filter(({ cells }) => cells.size > 0);
  const fields = [...new Set(risky.flatMap(({ cells }) => [...cells.keys()]))];
  const found = await findRows(session, { resource, where: ALWAYS, tuples: risky.map(({ key }) => key) }, fields);
  const lost = risky.flatMap(({ key, cells }, index) => {
    const differing = [...cells].filter(([field, cell]) => {
      const stored = attempt(() => storedCell(field, found[index]?.[0]?.values.get(field) ?? null)) ?? null;
      return field.type === 'json' ? !isSameJson(field, stored, cell) : !isSame(field, stored, cell);
    });
    return differing.length > 0 ? [{ key, cells: new Map(differing) }] : [];
  });
  await updateRows(session, resource, lost);
}

function isSameJson(field: Field, a: string | null, b: string | null): boolean {
  return isSame(field, parseExactJson(a ?? 'null'), parseExactJson(b ?? 'null'));
}
