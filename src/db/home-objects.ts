import type { TableName } from '../catalog/model.js';
import type { MemberSet } from '../catalog/resolve/predicate.js';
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
export const BUILT_IN_OBJECTS: HomeObjects = {
  fold: (text) => sql`lower(${text})`,
  lowercase: (text) => sql`lower(${text})`,
  members: ({ segment }) => {
    throw new Error(`The members of ${segment} are not in this database.`);
  },
};
