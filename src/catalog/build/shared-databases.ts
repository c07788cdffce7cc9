import { quote } from '../../query/problem.js';
import type { Origin } from '../draft/draft.js';
import type { Report } from '../draft/report.js';
import { shortName } from '../introspect/schema.js';
import { sqlName } from '../quote-name.js';
import { HOME, MAIN } from '../sources.js';
import type { CatalogInput } from './catalog-input.js';

/**
 * Two sources may be one database, as with a data source for each schema. But a table must be a resource through only
 * one of them, or the rights and secrets that are declared under one name would not hold under the other. Returns the
 * origins that may stay.
 */
export function withoutRepeatedTables(origins: readonly Origin[], input: CatalogInput, report: Report): Origin[] {
  const { databaseIds = new Map<string, undefined>(), sources = new Map<string, never>() } = input;
  const mistakes = new Map<string, string>();
  for (const source of sources.keys()) {
    if (databaseIds.get(HOME) === undefined || databaseIds.get(source) !== databaseIds.get(HOME)) continue;
    mistakes.set(
      source,
      `The source ${quote(source)} is the home's database. Check its URL, or keep the home in a database of its own.`,
    );
  }
  const atHome = new Set(mistakes.keys());
  const firsts = new Map<string, Origin>();
  const repeated = new Set<Origin>();
  // The main source comes first, so that adding a source never takes a resource from it.
  for (const source of [undefined, ...sources.keys()]) {
    const database = databaseIds.get(source ?? MAIN);
    if (database === undefined) continue;
    for (const origin of origins.filter(({ schema, external }) => !external && schema.table.source === source)) {
      const { table } = origin.schema;
      const id = `${database} ${sqlName(table)}`;
      const first = firsts.get(id) ?? origin;
      firsts.set(id, first);
      if (source === undefined || (first.schema.table.source === source && !atHome.has(source))) continue;
      repeated.add(origin);
      if (!mistakes.has(source)) mistakes.set(source, shownTwice(first, origin));
    }
  }
  report.mistakes.push(...mistakes.values());
  return origins.filter((origin) => !repeated.has(origin));
}

function shownTwice(...both: Origin[]): string {
  const tables = both.map(({ schema }) => schema.table);
  const sources = tables.map(({ source = MAIN }) => quote(source)).join(' and ');
  const names = tables.map((table) => quote(shortName(table))).join(' and ');
  return `The sources ${sources} are one database, so ${names} are one table. Check their URLs, or divide the tables between them with \`include\` and \`exclude\`.`;
}
