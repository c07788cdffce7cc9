import { quote } from '../../query/problem.js';
import type { Origin } from '../draft/draft.js';
import type { Report } from '../draft/report.js';
import { snakeCase } from '../draft/words.js';
import { shortName, type TableSchema } from '../introspect/schema.js';
import { MAIN, prefixOf } from '../sources.js';
import { candidatesOf } from './candidates.js';
import { type CatalogInput, inputOf, sourceInputs } from './catalog-input.js';
import { externalOrigins } from './external-origins.js';
import { mergeDefinitions } from './merge-definitions.js';
import { checkSelection, isSelected } from './selection.js';
import { withoutRepeatedTables } from './shared-databases.js';

/** Decides which tables and entities are resources, and what each is called. */
export function chooseOrigins(tables: readonly TableSchema[], input: CatalogInput, report: Report): Origin[] {
  const candidates = candidatesOf(tables, input, report);
  for (const [source, choice] of sourceInputs(input))
    if (!input.unread?.includes(source ?? MAIN)) checkSelection(tables, source, choice, report);

  const origins = new Map<string, Origin>();
  for (const origin of externalOrigins(input.definitions, input.indices ?? new Map(), report)) {
    if (origins.has(origin.name)) report.mistakes.push(`Two stores are both named ${quote(origin.name)}.`);
    else origins.set(origin.name, origin);
  }
  // Resources with a definition are named first, so that a new table never takes the name of one.
  const inTurn = candidates.toSorted((a, b) => b.definitions.length - a.definitions.length);
  for (const { definitions, ...candidate } of inTurn) {
    const { schema, entity, primary } = candidate;
    const isOffered = primary && isSelected(schema.table, entity !== undefined, inputOf(input, schema.table));
    if (definitions.length === 0 && !isOffered) continue;
    const usual = entity && !primary ? prefixOf(schema.table) + snakeCase(entity.name) : shortName(schema.table);
    const definition = mergeDefinitions(usual, definitions, report);
    const name = definition.name ?? usual;
    const other = origins.get(name);
    if (!other) origins.set(name, { ...candidate, name, definition });
    else {
      const both = [other.schema, schema]
        .map(({ table }) =>
          table.kind === 'external' ? 'a store' : quote(`${prefixOf(table)}${table.schema}.${table.name}`),
        )
        .join(' and ');
      const list = definitions.length > 0 || other.definition.name ? report.mistakes : report.warnings;
      list.push(`The resources on ${both} are both named ${quote(name)}. Give one of them another \`name\`.`);
    }
  }
  return withoutRepeatedTables([...origins.values()], input, report).sort((a, b) => (a.name < b.name ? -1 : 1));
}
