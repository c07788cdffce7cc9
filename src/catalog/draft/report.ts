import { didYouMean, quote } from '../../query/problem.js';
import { type Awaited, isAwaited } from '../awaited.js';
import { shortName, type TableSchema } from '../introspect/schema.js';

/** Why a stored setting is not in force as it was stored. */
export interface Flag {
  /** For a setting that once fitted, with what is done about it meanwhile. */
  readonly detail: string;
  /** For whoever writes the setting, if `detail` would mislead them. */
  readonly cause?: string;
  readonly hint?: string;
  /** The keys that lead to the fault. */
  readonly path: readonly string[];
}

/**
 * What went wrong while building the catalog. Whatever a mistake concerns is left out of the catalog, and the caller
 * decides whether that is fatal.
 */
export interface Report {
  readonly mistakes: string[];
  readonly warnings: string[];
  /** By the setting's name. */
  readonly flags: Map<string, Flag>;
  /** A mistake in a resource of one of these sources is only a warning: its table may have changed since it was seen. */
  readonly awaited?: Awaited;
}

export function unknownName(kind: string, name: string, known: Iterable<string>): string {
  const hint = didYouMean(name, known);
  return `there is no ${kind} ${quote(name)}.${hint ? ` ${hint}` : ''}`;
}

export function unknownTable(name: string, tables: readonly TableSchema[]): string {
  return unknownName(
    'readable table',
    name,
    tables.map(({ table }) => shortName(table)),
  );
}

export function addFlag({ flags }: Report, setting: string, flag: Flag): void {
  if (!flags.has(setting)) flags.set(setting, flag);
}

export function missingColumn(name: string, { table, columns }: TableSchema): Pick<Flag, 'cause' | 'hint'> {
  const hint = didYouMean(
    name,
    columns.map((column) => column.name),
  );
  return { cause: `${quote(shortName(table))} has no column ${quote(name)}.`, hint };
}

export function addMistake(report: Report, resource: string, option: string, detail: string): void {
  const list = isAwaited(report.awaited, resource) ? report.warnings : report.mistakes;
  list.push(`Resource ${quote(resource)}, ${option}: ${detail}`);
}
