import type { TableName } from '../catalog/model.js';
import type { MemberSet } from '../catalog/resolve/predicate.js';
import { type Sql, sql } from './sql.js';

/** What a statement on business rows borrows from the home. The compiler names nothing else in Backroom's schema. */
export interface HomeObjects {
  /** The text without case or accents, for search. */
  fold(text: Sql): Sql;
  /** Lower case beyond ASCII too, whatever the database's locale. */
  lowercase(text: Sql): Sql;
  /** The table of a segment's keys, to join to. */
  members(set: MemberSet): TableName;
}

/** For a source that is the home, where they can simply be named. */
export const COLOCATED_OBJECTS: HomeObjects = {
  fold: (text) => sql`backroom.fold(${text})`,
  lowercase: (text) => sql`backroom.lowercase(${text})`,
  members: ({ table }) => table,
};
