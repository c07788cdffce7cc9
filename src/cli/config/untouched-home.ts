import type { Profiles } from '../../catalog/introspect/profile.js';
import type { SourceName } from '../../catalog/model.js';
import { Home } from '../../db/home.js';
import { raw, sql } from '../../db/sql.js';
import type { AuditLog } from '../../modules/core/audit/audit-log.js';
import { ProfileTable } from '../../modules/core/catalog/profile-table.js';
import { describeMove, MOVED_TO } from '../../modules/platform/database/moved-home.js';
import { MIGRATIONS } from '../../modules/platform/migrations/index.js';
import { StartupError } from '../../modules/platform/settings/startup-error.js';

/** A home in which Backroom has never run. It reads as if each of its tables were there, and empty. */
export class EmptyHome extends Home {
  override query<Row extends object>(): Promise<Row[]> {
    return Promise.resolve([]);
  }

  override frequent<Row extends object>(): Promise<Row[]> {
    return this.query();
  }
}

/** Gives the guesses that a start would make, and keeps new profiles only in memory. */
export class UnsavedProfiles extends ProfileTable {
  private readonly added = new Map<SourceName, Profiles>();

  override async of(source: SourceName): Promise<Profiles> {
    const profiles = { ...(await super.of(source)) };
    for (const [table, found] of Object.entries(this.added.get(source) ?? {}))
      profiles[table] = { ...found, columns: { ...found.columns, ...profiles[table]?.columns } };
    return profiles;
  }

  override add(source: SourceName, profiles: Profiles): Promise<void> {
    this.added.set(source, profiles);
    return Promise.resolve();
  }
}

/** Without the secret, an event would break the log's chain. Whoever has the database's URL can read the rows anyway. */
export function logNoReads(audit: AuditLog): void {
  audit.recordRead = (): void => undefined;
}

/** Whether Backroom has run here. Throws if its tables cannot be read as they are. */
export async function isReadable(home: Home): Promise<boolean> {
  const [found] = await home.query<{ moved_to: string | null }>(
    sql`SELECT ${raw(MOVED_TO)} AS moved_to WHERE to_regclass('backroom.schema_migrations') IS NOT NULL`,
  );
  if (!found) return false;
  if (found.moved_to) throw new StartupError(describeMove(found.moved_to));
  if ((await home.query(sql`SELECT FROM backroom.schema_migrations`)).length >= MIGRATIONS.length) return true;
  throw new StartupError("Backroom's tables are those of an earlier release. Start this release on them once, first.");
}
