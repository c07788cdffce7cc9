import type { Folding } from '../catalog/folding.js';
import type { Resource, TableName } from '../catalog/model.js';
import { quoteName } from '../catalog/quote-name.js';
import type { MemberSet } from '../catalog/resolve/predicate.js';
import { builtInFold, builtInLowercase, isBuiltInFold } from './built-in-folding.js';
import { type Sql, sql } from './sql.js';

/**
 * The functions and tables in Backroom's schema that a statement on business rows may use. The SQL compiler refers to
 * nothing else in that schema.
 */
export interface HomeObjects {
  /** The text without case or accents, for search. */
  fold(text: Sql): Sql;
  /** Lower case beyond ASCII too, whatever the database's locale. */
  lowercase(text: Sql): Sql;
  /** The table of a segment's keys, to join to. */
  members(set: MemberSet): TableName;
}

/** For a source that is also the home: statements can refer to these objects directly, by name. */
export const COLOCATED_OBJECTS: HomeObjects = {
  fold: (text) => sql`backroom.fold(${text})`,
  lowercase: (text) => sql`backroom.lowercase(${text})`,
  members: ({ table }) => table,
};

/** For a source apart: built-in functions alone. Members are at home, out of a statement's reach. */
function builtInObjects(folding: Folding): HomeObjects {
  return {
    fold: (text) => builtInFold(text, folding),
    lowercase: (text) => builtInLowercase(text, folding),
    members: ({ segment }) => {
      throw new Error(`The members of ${segment} are not in this database.`);
    },
  };
}

/** What a statement on the resource's database may use. */
export function objectsFor({ folding }: Pick<Resource, 'folding'>): HomeObjects {
  return folding ? builtInObjects(folding) : COLOCATED_OBJECTS;
}

/** Whether an index's expression, as PostgreSQL prints it, is what `fold` makes of the column. */
export function foldsColumn(definition: string, column: string, { folding }: Pick<Resource, 'folding'>): boolean {
  const spellings = [column, quoteName(column)];
  if (folding) return isBuiltInFold(definition, spellings, folding);
  return spellings.includes(/^(?:backroom\.)?fold\((.*?)(?:::text)?\)$/s.exec(definition)?.[1] ?? '');
}
