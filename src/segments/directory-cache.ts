import type { Catalog } from '../catalog/model.js';
import type { Limits } from '../query/limits.js';
import type { Queryable } from '../stores/postgres/database.js';
import { sql } from '../stores/postgres/sql.js';
import { Directory } from './directory.js';
import { ROW_COLUMNS, type SegmentRow } from './segment-row.js';

export interface CatalogHolder {
  readonly current: Catalog;
  /** Reloads the catalog if the database's schema has changed, and says whether it had. */
  refresh(): Promise<boolean>;
}

export async function readSegmentRows(database: Queryable): Promise<SegmentRow[]> {
  return database.query<SegmentRow>(sql`SELECT ${ROW_COLUMNS} FROM backroom.segments ORDER BY name`);
}

/** Gives the current directory for the price of one small query, whichever instance last changed a segment. */
export class DirectoryCache {
  private cached: { readonly stamp: string; readonly directory: Directory } | undefined;

  constructor(
    private readonly database: Queryable,
    private readonly catalog: CatalogHolder,
    private readonly limits: Limits,
  ) {}

  async load(): Promise<Directory> {
    const [{ stamp } = { stamp: '' }] = await this.database.query<{ stamp: string }>(
      sql`SELECT concat_ws(' ', count(*), sum(version), max(version)) AS stamp FROM backroom.segments`,
    );
    const catalog = this.catalog.current;
    if (this.cached?.stamp === stamp && this.cached.directory.catalog === catalog) return this.cached.directory;
    const directory = new Directory(await readSegmentRows(this.database), catalog, this.limits);
    this.cached = { stamp, directory };
    return directory;
  }
}
