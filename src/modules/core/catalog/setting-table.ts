import type { StoredSetting } from '../../../catalog/define/stored-setting.js';
import type { HomeQueryable } from '../../../db/home.js';
import { sql } from '../../../db/sql.js';

/** The settings that are in force, and a text that differs after any change to them. */
export interface StoredSettings {
  readonly stamp: string;
  readonly all: readonly StoredSetting[];
}

export const NO_SETTINGS: StoredSettings = { stamp: '', all: [] };

/** Gives `known` back if nothing has changed. The oldest come first, since the first to take a name keeps it. */
export async function readSettings(home: HomeQueryable, known = NO_SETTINGS): Promise<StoredSettings> {
  const [row] = await home.query<{ stamp: string; settings: StoredSetting[] | null }>(sql`
    SELECT stamp, CASE WHEN stamp <> ${known.stamp} THEN settings END AS settings FROM (
      SELECT json_agg(json_build_object('name', name, 'definition', definition, 'columns', columns, 'oid', table_oid)
        ORDER BY decided_at, name) AS settings
      FROM backroom.resource_settings WHERE state = 'accepted') accepted,
    coalesce(encode(sha256(convert_to(settings::text, 'UTF8')), 'hex'), '') stamp`);
  return !row || row.stamp === known.stamp ? known : { stamp: row.stamp, all: row.settings ?? [] };
}

/** `backroom check` migrates nothing, so it may meet a home that has no such table yet. */
export async function hasSettingTable(home: HomeQueryable): Promise<boolean> {
  const [row] = await home.query<{ found: boolean }>(
    sql`SELECT to_regclass('backroom.resource_settings') IS NOT NULL AS found`,
  );
  return row?.found === true;
}
