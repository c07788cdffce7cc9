import type { ResourceDefinition } from '../../../catalog/define/definition.js';
import type { Resource } from '../../../catalog/model.js';
import { quoteName } from '../../../catalog/quote-name.js';
import { conjunctsOf, type OrderTerm, partsOf, type Predicate } from '../../../catalog/resolve/predicate.js';

const DEFAULTS = {
  label: 'Audit log',
  labelField: 'action',
  defaultSort: { property: 'occurred_at', direction: 'desc' },
  searchable: ['id', 'action', 'actor', 'resource', 'reason', 'request_id', 'address'],
} as const;

const TABLE = 'backroom.audit_events';

/** The application's definitions and the log's, which gives way to whatever they say about it. */
export function withAuditResource(definitions: readonly ResourceDefinition[]): ResourceDefinition[] {
  const own = definitions.filter(({ table }) => table === TABLE);
  const unset = Object.entries(DEFAULTS).filter(([option]) => !own.some((definition) => option in definition));
  return [...definitions, { table: TABLE, ...Object.fromEntries(unset) }];
}

export function isAuditLog({ table }: Resource): boolean {
  return table.schema === 'backroom' && table.name === 'audit_events';
}

function asksForKeys(where: Predicate): boolean {
  const required = conjunctsOf(where);
  return required
    .flatMap((condition) => (condition.kind === 'not' ? [] : [...partsOf(condition)]))
    .some((part) => part.kind === 'includes' && part.subject.field.name === 'keys');
}

/**
 * The same order, written so that no index can serve it when the filter asks for keys. PostgreSQL takes any key for a
 * common one, and would walk the whole log from its newest event rather than look the key up.
 */
export function orderOfLog(order: readonly OrderTerm[], where: Predicate): readonly OrderTerm[] {
  if (!asksForKeys(where)) return order;
  return order.map((term) => {
    const { operand } = term;
    if (operand.kind !== 'subject' || operand.hops.length > 0) return term;
    const { field } = operand.subject;
    if (field.source.kind !== 'column') return term;
    const { column, sqlType } = field.source;
    const sql = (alias: string): string => `coalesce(${alias}.${quoteName(column)}, ${alias}.${quoteName(column)})`;
    const subject = { ...operand.subject, field: { ...field, source: { kind: 'computed' as const, sql, sqlType } } };
    return { ...term, operand: { ...operand, subject } };
  });
}
