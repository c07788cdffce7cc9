import type { TableName } from '../catalog/model.js';
import { quoteName } from '../catalog/quote-name.js';

export function qualified({ schema, name }: TableName): string {
  return `${quoteName(schema)}.${quoteName(name)}`;
}

/**
 * The name under which a table's changes are logged. Triggers log everyone's writes, for live segments. Backroom logs
 * its own writes apart, for scheduled ones.
 */
export function tableSource(table: TableName, captured: boolean): string {
  return captured ? qualified(table) : `written ${qualified(table)}`;
}

/** The name under which a segment logs the keys that join or leave it, for the segments built on it. */
export function memberSource(segmentId: number): string {
  return `members ${segmentId}`;
}
