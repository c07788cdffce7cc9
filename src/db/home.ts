import { Database, type OnHome, type Queryable, type Session } from './database.js';

/** The schema of Backroom's own tables. */
export const SCHEMA = 'backroom';

/** The home itself, or a transaction on it. */
export type HomeQueryable = Queryable & OnHome;

export type HomeSession = Session & OnHome;

/** The PostgreSQL database that holds Backroom's own tables: users, views, segments, jobs and the audit log. */
export class Home extends Database<OnHome> implements OnHome {
  declare readonly onHome: true;
  protected override readonly holdsBusinessData = false;
}
