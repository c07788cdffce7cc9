import { fieldOperand, not, type Operand, type OrderTerm, type Predicate } from '../../../catalog/resolve/predicate.js';
import type { Field } from '../../../catalog/model.js';
import type { SortValues } from '../../../catalog/resolve/selection.js';
import { invalidValue } from '../../../catalog/resolve/values.js';
import type { ListPlan } from '../../query-engine.js';
import { native } from '../compile/expressions.js';
import { carriedColumns } from '../compile/list.js';
import { rankedLabels } from '../compile/member-columns.js';
import { isNullable } from '../compile/operands.js';
import { memberColumn } from './member-rows.js';

/** A term of an order, as a column of the member table. */
export interface HomeTerm extends OrderTerm {
  readonly column: Field;
  /** For an enum, whose column holds ranks. */
  readonly labels: readonly string[] | undefined;
}

function carriedType(operand: Operand): string {
  if (operand.kind === 'cases' || rankedLabels(operand)) return 'integer';
  return operand.subject.path ? 'jsonb' : native(operand.subject.field, '').type;
}

/** The leading terms of a plan's order that its member table holds, and that the home sorts as the source would. */
export function homeOrder(plan: ListPlan): HomeTerm[] {
  const names = carriedColumns(plan);
  const terms: HomeTerm[] = [];
  for (const [index, { operand, direction }] of plan.order.entries()) {
    const name = names[index];
    if (name === undefined || plan.members?.unordered?.includes(name)) break;
    const column = memberColumn(name, carriedType(operand), isNullable(operand));
    terms.push({ operand: fieldOperand(column), direction, column, labels: rankedLabels(operand) });
  }
  return terms;
}

/** A cursor's leading values, as the member table holds them. */
export function toStored(terms: readonly HomeTerm[], values: SortValues): SortValues {
  return terms.map(({ labels }, index) => {
    const value = values[index] ?? null;
    if (!labels || value === null) return value;
    if (!labels.includes(value))
      throw invalidValue('A value in the request does not fit the type of its column.', undefined);
    return String(labels.indexOf(value) + 1);
  });
}

export function toCursor(terms: readonly HomeTerm[], stored: SortValues): SortValues {
  return terms.map(({ labels }, index) => {
    const value = stored[index] ?? null;
    return labels && value !== null ? (labels[Number(value) - 1] ?? null) : value;
  });
}

/** Holds for the members that these stored values do not tell apart. */
export function tiedWith(terms: readonly HomeTerm[], stored: SortValues): Predicate[] {
  return terms.map(({ column }, index) => {
    const [subject, value] = [{ field: column }, stored[index] ?? null];
    return value === null ? not({ kind: 'present', subject }) : { kind: 'equals', subject, values: [value] };
  });
}
