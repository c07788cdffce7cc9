import type { Profiles } from '../../../catalog/introspect/profile.js';
import { GROWTH, SETTLED_ROWS } from '../../../catalog/introspect/statistics.js';
import type { SourceName } from '../../../catalog/model.js';
import type { Home } from '../../../db/home.js';
import { sql } from '../../../db/sql.js';

/** Keeps each table's first profile, so that guesses are the same tomorrow, after a restart and on every instance. */
export class ProfileTable {
  constructor(private readonly home: Home) {}

  async of(source: SourceName): Promise<Profiles> {
    const [row] = await this.home.query<{ profiles: string | null }>(sql`
      SELECT json_object_agg(table_name, json_build_object('rows', row_count, 'columns', columns))::text AS profiles
      FROM backroom.table_profiles WHERE source = ${source}`);
    return JSON.parse(row?.profiles ?? '{}') as Profiles;
  }

  /** What is kept of a column wins, unless its table has outgrown its profile. */
  async add(source: SourceName, profiles: Profiles): Promise<void> {
    const outgrown = sql`kept.row_count < ${SETTLED_ROWS} AND excluded.row_count >= kept.row_count * ${GROWTH}`;
    await this.home.query(sql`
      INSERT INTO backroom.table_profiles AS kept (source, table_name, row_count, columns)
      SELECT ${source}, key, (value ->> 'rows')::bigint, value -> 'columns'
      FROM jsonb_each(${JSON.stringify(profiles)}::jsonb) ORDER BY key
      ON CONFLICT (source, table_name) DO UPDATE SET
        row_count = CASE WHEN ${outgrown} THEN excluded.row_count ELSE kept.row_count END,
        columns = CASE WHEN ${outgrown} THEN excluded.columns ELSE excluded.columns || kept.columns END`);
  }
}
