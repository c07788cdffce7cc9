import { type Report, unknownName, unknownTable } from '../draft/report.js';
import { shortName, type TableSchema } from '../introspect/schema.js';
import type { TableName } from '../model.js';

export interface TableChoice {
  /** Whether tables without an entity become resources. */
  readonly introspect: boolean | { readonly schemas: readonly string[] };
  /** Only these tables: `table` or `schema.table`, in which `*` stands for anything. */
  readonly include?: readonly string[];
  readonly exclude?: readonly string[];
}

function matches(pattern: string, table: TableName): boolean {
  const expression = new RegExp(`^${pattern.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*')}$`, 's');
  return (
    expression.test(shortName(table)) || (pattern.includes('.') && expression.test(`${table.schema}.${table.name}`))
  );
}

/** Whether a table that no definition names is a resource. */
export function isSelected(
  table: TableName,
  hasEntity: boolean,
  { introspect, include, exclude }: TableChoice,
): boolean {
  if (table.source !== undefined) return table.schema !== 'backroom';
  const introspected = typeof introspect === 'boolean' ? introspect : introspect.schemas.includes(table.schema);
  const listed = (pattern: string): boolean => matches(pattern, table);
  const offered = table.schema !== 'backroom' && (hasEntity || introspected);
  return offered && (include?.some(listed) ?? true) && !exclude?.some(listed);
}

export function checkSelection(tables: readonly TableSchema[], selection: TableChoice, report: Report): void {
  const unmatched = (patterns: readonly string[] = []): string[] =>
    patterns.filter((pattern) => !tables.some(({ table }) => matches(pattern, table)));
  for (const name of unmatched(selection.include)) report.mistakes.push(`\`include\`: ${unknownTable(name, tables)}`);
  for (const name of unmatched(selection.exclude)) report.warnings.push(`\`exclude\`: ${unknownTable(name, tables)}`);

  const schemas = new Set(tables.map(({ table }) => table.schema));
  for (const name of typeof selection.introspect === 'boolean' ? [] : selection.introspect.schemas) {
    if (!schemas.has(name))
      report.warnings.push(`\`introspect\`: ${unknownName('readable table in the schema', name, schemas)}`);
  }
}
