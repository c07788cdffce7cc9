import type { Field } from '../../catalog/model.js';
import { attempt, Problem, quote } from '../../query/problem.js';
import { isStub } from '../writes/draft.js';
import { scalarCell } from '../writes/to-cell.js';
import type { Cell } from './file/sheet.js';
import { damageTo } from './values/damage.js';
import { Doubt, whetherDamaged } from './values/doubts.js';
import { type CellReader, type Habits, writtenText } from './values/read-cell.js';

export interface Identifier {
  readonly field: Field;
  readonly habits: Habits;
  readonly read: CellReader;
}

/**
 * What a cell that names a record could be stored as: text just as it is written, and then tidied. A damaged number is
 * never looked up, since it could name a neighbour.
 */
export function spellingsOf(cell: Cell, { field, habits, read }: Identifier, takesDamaged: boolean): string[] | Doubt {
  const damage = takesDamaged ? undefined : damageTo(cell, field);
  if (damage) return whetherDamaged(damage, false);
  const value = read(cell);
  if (value instanceof Doubt) return value;
  if (isStub(value))
    throw new Problem(400, 'masked_value', `A record cannot be found by a masked ${quote(field.name)}.`);
  const written = writtenText(cell, habits);
  const isUntidy = field.type === 'text' && typeof cell === 'string' && written !== value;
  const exact = isUntidy ? attempt(() => scalarCell(field, written, 'UTC')) : undefined;
  return [...(exact === undefined ? [] : [exact]), ...(value === null ? [] : [scalarCell(field, value, 'UTC')])];
}
