import { quote } from '../../query/problem.js';
import { type Report, unknownName } from '../draft/report.js';
import { shortName, type TableSchema } from '../introspect/schema.js';
import type { TableName } from '../model.js';

export interface TableChoice {
  /** Whether tables without an entity become resources. */
  readonly introspect: boolean | { readonly schemas: readonly string[] };
  /** Only these tables: `table` or `schema.table`, in which `*` stands for anything. */
  readonly include?: readonly string[];
  readonly exclude?: readonly string[];
}

/** A source's options name its tables without the source's own name. */
function nameInSource({ schema, name }: TableName): string {
  return shortName({ schema, name });
}

function matches(pattern: string, table: TableName): boolean {
  const expression = new RegExp(`^${pattern.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*')}$`, 's');
  return (
    expression.test(nameInSource(table)) || (pattern.includes('.') && expression.test(`${table.schema}.${table.name}`))
  );
}

/** Whether a table that no definition names is a resource. */
export function isSelected(
  table: TableName,
  hasEntity: boolean,
  { introspect, include, exclude }: TableChoice,
): boolean {
  const introspected = typeof introspect === 'boolean' ? introspect : introspect.schemas.includes(table.schema);
  const listed = (pattern: string): boolean => matches(pattern, table);
  const offered = table.schema !== 'backroom' && (hasEntity || introspected);
  return offered && (include?.some(listed) ?? true) && !exclude?.some(listed);
}

export function checkSelection(
  all: readonly TableSchema[],
  source: TableName['source'],
  { introspect, include, exclude }: TableChoice,
  report: Report,
): void {
  const tables = all.map(({ table }) => table).filter((table) => table.source === source);
  const option = (name: string): string => quote(source === undefined ? name : `sources.${source}.${name}`);
  const unmatched = (name: string, patterns: readonly string[] = []): string[] =>
    patterns
      .filter((pattern) => !tables.some((table) => matches(pattern, table)))
      .map((pattern) => `${option(name)}: ${unknownName('readable table', pattern, tables.map(nameInSource))}`);
  report.mistakes.push(...unmatched('include', include));
  report.warnings.push(...unmatched('exclude', exclude));

  const schemas = new Set(tables.map(({ schema }) => schema));
  for (const name of typeof introspect === 'boolean' ? [] : introspect.schemas) {
    if (!schemas.has(name))
      report.warnings.push(`${option('introspect')}: ${unknownName('readable table in the schema', name, schemas)}`);
  }
}
