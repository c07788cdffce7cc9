import type { Field, Resource } from '../../../catalog/model.js';
import type { RowImage } from '../../../catalog/row-image.js';
import { Problem, quote } from '../../../query/problem.js';
import { type Cell, type Cells, columnOf } from '../../../stores/postgres/write/cells.js';
import { cellOf } from './values/to-cell.js';

type Stamp = readonly [Field, Cell];

function timeIn(field: Field | undefined, now: Date): Stamp[] {
  if (!field) return [];
  const instant = now.toISOString();
  return [[field, field.type === 'date' ? instant.slice(0, 10) : instant]];
}

/** PostgreSQL would name only the table, and the user never touched these columns. */
function requireUpdatable(...fields: (Field | undefined)[]): void {
  const closed = fields.flatMap((field) => (field && !columnOf(field).mayUpdate ? quote(columnOf(field).column) : []));
  if (closed.length === 0) return;
  const detail = `Backroom's database role may not update ${closed.join(' or ')}, which this change has to set.`;
  throw new Problem(403, 'database_permission', detail);
}

/** What a new row gets besides its values. A column that our role may not fill in is left to its default. */
export function stampsOfNew({ kept = {} }: Resource, now: Date): Cells {
  const { created, updated, lockVersion, deleted } = kept;
  const unlessDefault = (field: Field | undefined, cell: Cell): Stamp[] =>
    field && !columnOf(field).hasDefault ? [[field, cell]] : [];
  const stamps = [
    ...timeIn(created, now),
    ...timeIn(updated, now),
    ...unlessDefault(lockVersion, '0'),
    ...(deleted?.type === 'boolean' ? unlessDefault(deleted, 'false') : []),
  ];
  return new Map(stamps.filter(([field]) => columnOf(field).mayInsert));
}

/** What a changed row gets besides its values. The row is locked, so `before` has its latest version. */
export function stampsOfChanged({ kept = {} }: Resource, before: RowImage, now: Date): Cells {
  const { updated, lockVersion } = kept;
  requireUpdatable(updated, lockVersion);
  const raised: Stamp[] = lockVersion ? [[lockVersion, String(BigInt(cellOf(before, lockVersion) ?? 0) + 1n)]] : [];
  return new Map([...timeIn(updated, now), ...raised]);
}

export function markOfDeleted(deleted: Field, now: Date): Cells {
  requireUpdatable(deleted);
  return new Map(deleted.type === 'boolean' ? [[deleted, 'true']] : timeIn(deleted, now));
}
