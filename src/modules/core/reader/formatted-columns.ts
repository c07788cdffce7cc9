import type { Resource } from '../../../catalog/model.js';
import { type Column, resolveColumn } from '../../../catalog/resolve/columns.js';
import type { ResolveContext } from '../../../catalog/resolve/context.js';
import { formatOf } from '../../../catalog/resolve/presentation.js';
import type { Format } from '../../../query/formats.js';

export interface ColumnFormat {
  readonly format: Format;
  /** The name of the column that holds an amount's currency. */
  readonly currency?: string;
}

export interface FormattedColumns {
  readonly columns: readonly Column[];
  /** By the column's name. */
  readonly formats: ReadonlyMap<string, ColumnFormat>;
}

function formatIn(column: Column, resource: Resource, context: ResolveContext): ColumnFormat | undefined {
  if (column.kind !== 'value' || column.masked || column.operand.kind !== 'subject') return undefined;
  const { hops, subject } = column.operand;
  // A key stays as it is stored, so that an import finds its record.
  if (subject.path || (hops.length === 0 && resource.key.includes(subject.field))) return undefined;
  const format = formatOf(subject.field, hops.at(-1)?.target ?? resource, context);
  const own = format?.kind === 'money' ? format.currency_field : undefined;
  return format && { format, currency: own && [...hops.map(({ relation }) => relation.name), own].join('.') };
}

/** The columns with their formats. An amount's currency follows it, unless that is among them already. */
export function formattedColumns(
  given: readonly Column[],
  resource: Resource,
  context: ResolveContext,
): FormattedColumns {
  const formats = new Map<string, ColumnFormat>();
  const names = new Set(given.map(({ name }) => name));
  const columns = given.flatMap((column) => {
    const found = formatIn(column, resource, context);
    if (found) formats.set(column.name, found);
    if (found?.currency === undefined || names.has(found.currency)) return column;
    names.add(found.currency);
    return [column, resolveColumn(found.currency, resource, context)];
  });
  return { columns, formats };
}
