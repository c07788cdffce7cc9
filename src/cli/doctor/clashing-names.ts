import type { Home } from '../../db/home.js';
import { sql } from '../../db/sql.js';
import type { BackroomOptions } from '../../modules/options.js';
import { some, type Verdict, warning } from './verdict.js';

/** Warns of the roles, segments and dashboards that are both declared in code and stored. */
export async function clashingNames(home: Home, options: BackroomOptions): Promise<Verdict[]> {
  const [ready] = await home.query(sql`SELECT WHERE to_regclass('backroom.shared_names') IS NOT NULL`);
  if (!ready) return [];
  const namesOf = (declared: readonly { readonly name: string }[] = []): string[] => declared.map(({ name }) => name);
  const segments = (options.resources ?? []).flatMap((resource) => namesOf(resource.segments));
  const clashes = await home.query<{ entry: string }>(sql`
    SELECT 'the role ' || name AS entry FROM backroom.roles WHERE name = ANY(${namesOf(options.roles)}::text[])
    UNION SELECT 'the segment ' || name FROM backroom.definitions WHERE kind = 'segments'
    UNION SELECT 'the segment ' || name FROM backroom.segments WHERE origin = 'api' AND name = ANY(${segments}::text[])
    UNION SELECT 'the dashboard ' || key FROM backroom.shared_names JOIN backroom.dashboards USING (id)
      WHERE shared_with <> '{}' AND key = ANY(${namesOf(options.dashboards)}::text[])
    ORDER BY 1`);
  if (clashes.length === 0) return [];
  const names = some(clashes.map(({ entry }) => entry));
  return [warning(`Both declared in code and stored: ${names}. Configuration says which is in force.`)];
}
