import { didYouMean, quote } from '../../query/problem.js';
import { type Awaited, isAwaited } from '../awaited.js';
import { shortName, type TableSchema } from '../introspect/schema.js';

/**
 * What went wrong while building the catalog. Whatever a mistake concerns is left out of the catalog, and the caller
 * decides whether that is fatal.
 */
export interface Report {
  readonly mistakes: string[];
  readonly warnings: string[];
  /** Why a stored setting is not in force as it was stored, by its name. */
  readonly flags: Map<string, string>;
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

export function addFlag({ flags }: Report, setting: string, detail: string): void {
  if (!flags.has(setting)) flags.set(setting, detail);
}

export function addMistake(report: Report, resource: string, option: string, detail: string): void {
  const list = isAwaited(report.awaited, resource) ? report.warnings : report.mistakes;
  list.push(`Resource ${quote(resource)}, ${option}: ${detail}`);
}
