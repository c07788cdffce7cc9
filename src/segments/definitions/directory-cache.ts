import type { Catalog, SourceName } from '../../catalog/model.js';
import type { Home, HomeQueryable } from '../../db/home.js';
import { sql } from '../../db/sql.js';
import type { Limits } from '../../query/limits.js';
import { Directory } from './directory.js';
import { ROW_COLUMNS, type SegmentRow } from './segment-row.js';

export interface CatalogHolder {
  readonly current: Catalog;
  /** Reloads the catalog if a schema has changed, and says whether one had. Only sources in `only` are waited for. */
  refresh(only?: readonly SourceName[]): Promise<boolean>;
}

/** Differs after any change to a segment's definition or member table. */
export const DIRECTORY_STAMP = sql`(SELECT concat_ws(' ', count(*), sum(version), max(version)) FROM backroom.segments)`;

export async function readSegmentRows(home: HomeQueryable): Promise<SegmentRow[]> {
  return home.query<SegmentRow>(sql`SELECT ${ROW_COLUMNS} FROM backroom.segments ORDER BY name`);
}

/** Caches the directory, and checks with one small query whether any instance has changed a segment since. */
export class DirectoryCache {
  private cached: { readonly stamp: string; readonly directory: Directory } | undefined;

  constructor(
    private readonly home: Home,
    private readonly catalog: CatalogHolder,
    private readonly limits: Limits,
  ) {}

  /** `known` is a `DIRECTORY_STAMP` that the caller has just read. */
  async load(known?: string): Promise<Directory> {
    const stamp =
      known ?? (await this.home.frequent<{ stamp: string }>(sql`SELECT ${DIRECTORY_STAMP} AS stamp`))[0]?.stamp ?? '';
    const catalog = this.catalog.current;
    if (this.cached?.stamp === stamp && this.cached.directory.catalog === catalog) return this.cached.directory;
    // The caller's stamp may be out of date by now, so read a fresh one before caching new rows under it.
    if (known !== undefined) return this.load();
    const directory = new Directory(await readSegmentRows(this.home), catalog, this.limits);
    this.cached = { stamp, directory };
    return directory;
  }
}
