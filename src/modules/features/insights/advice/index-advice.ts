import { quote } from '../../../../query/problem.js';
import type { Finding, PlanNode } from '../model/insight-schemas.js';
import {
  countInWords,
  filteredAfterJoin,
  filteredOut,
  largeSort,
  type Scan,
  scansOn,
  sortsBy,
  unmatched,
  type Waste,
} from './evidence.js';
import type { Need } from './index-needs.js';
import { essentialColumns, indexStatements, needsTrigrams } from './index-statements.js';
import type { Abilities, TableFacts } from './table-facts.js';

export interface Setting extends Abilities {
  readonly plan: PlanNode;
  readonly scans: readonly Scan[];
  readonly facts: TableFacts;
  /** Where the statements are to be run, if there is more than one database. */
  readonly database?: string;
}

function wasteFor({ purpose, indexes, obstacles }: Need, { plan, scans, facts }: Setting): Waste | undefined {
  const own = scansOn(scans, facts);
  const columns = indexes.flatMap(essentialColumns);
  if (purpose === 'sort') {
    const sort = largeSort(plan);
    return sort && sortsBy(sort, columns) ? sort : undefined;
  }
  // `~~` is how a plan prints LIKE.
  if (obstacles.length > 0) return purpose === 'search' ? filteredAfterJoin(own, '~~') : undefined;
  return filteredOut(own, columns) ?? (purpose === 'foreign_key' ? unmatched(own, columns) : undefined);
}

function describe({ purpose, table, indexes }: Need, { node, read, kept }: Waste): string {
  const columns = [...new Set(indexes.flatMap(essentialColumns))].map(quote).join(', ');
  const rows = `${countInWords(read, node)} rows of ${quote(table.name)}`;
  const keeping = `to keep ${countInWords(kept, node)}`;
  const each = indexes.length > 1 ? 'Every one of its alternatives needs an index, or none is used' : undefined;
  switch (purpose) {
    case 'filter':
      return `The filter reads ${rows} ${keeping}. ${each ?? 'An index would find them'}: ${columns}.`;
    case 'sort':
      return `The page sorts ${rows}. An index on ${columns} would give them in order.`;
    case 'foreign_key':
      return `A relation reads ${rows} ${keeping}, because its key has no index: ${columns}.`;
    case 'search':
      return `The search reads ${rows} ${keeping}. ${each ?? 'A trigram index would find them'}: ${columns}. Trigrams serve words of three characters or more.`;
  }
}

/** Advice is given only where the plan shows the waste, and only for indexes that are not there. */
export function adviseOn(need: Need, setting: Setting): Finding | undefined {
  const { facts, trigrams } = setting;
  const waste = wasteFor(need, setting);
  if (!waste) return undefined;
  const node = waste.node.id;
  if (need.obstacles.length > 0) {
    const message =
      `The search reads ${countInWords(waste.read, waste.node)} rows of ${quote(need.table.name)}, and no index would help: ` +
      `it also looks in ${need.obstacles.map(quote).join(', ')}, which an index on that table cannot serve. ` +
      "Keep only the table's own columns in `searchable`.";
    return { code: 'search_not_indexable', message, node, statements: [] };
  }
  const missing = need.indexes.filter((index) => indexStatements(index, facts, setting).length > 0);
  if (missing.length === 0) return undefined;
  const statements = [...new Set(missing.flatMap((index) => indexStatements(index, facts, setting)))];
  const install = missing.some(needsTrigrams) && trigrams.schema === null;
  const message = [
    describe(need, waste),
    install && !trigrams.available && "The server lacks `pg_trgm`: install PostgreSQL's contrib package first.",
    facts.partitioned && 'The table is partitioned, so each partition is indexed on its own.',
    setting.database && `Run the statements in ${setting.database}.`,
  ];
  return {
    code: `${need.purpose}_index`,
    message: message.filter(Boolean).join(' '),
    node,
    statements: install ? ['CREATE EXTENSION IF NOT EXISTS pg_trgm;', ...statements] : statements,
  };
}
