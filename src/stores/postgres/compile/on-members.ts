import {
  allOf,
  conjunctsOf,
  fieldOperand,
  type Hop,
  type MemberSet,
  type Predicate,
} from '../../../catalog/resolve/predicate.js';
import { conditionSignature, operandSignature } from '../../../catalog/resolve/signature.js';
import { rankedLabels } from './member-columns.js';

/**
 * A carried value was computed under the first conditions of the hop's scope, those that apply to everyone. The rest
 * come from the caller's role, and must still be tested. Each split between the two is tried.
 */
function throughHop(hop: Hop, inner: Predicate, hops: readonly Hop[], set: MemberSet): Predicate | undefined {
  const scope = conjunctsOf(hop.scope);
  for (let shared = 0; shared <= scope.length; shared++) {
    const plain = { ...hop, scope: allOf(scope.slice(0, shared)) };
    const restated = restate(allOf([...scope.slice(shared), inner]), [...hops, plain], set);
    if (restated) return restated;
  }
  return undefined;
}

/**
 * Rewrites a condition to test the member table's carried columns, or returns undefined if it cannot. A carried value
 * is NULL where a relation finds no row, so behind a relation only tests that are false for NULL can be rewritten.
 */
function restate(condition: Predicate, hops: readonly Hop[], set: MemberSet): Predicate | undefined {
  if ('conditions' in condition) {
    const conditions = condition.conditions.flatMap((part) => restate(part, hops, set) ?? []);
    const passesNull = hops.length > 0 && condition.kind === 'and' && conditions.length === 0;
    return conditions.length < condition.conditions.length || passesNull ? undefined : { ...condition, conditions };
  }
  if (condition.kind === 'not') {
    const inner = hops.length === 0 ? restate(condition.condition, hops, set) : undefined;
    return inner && { kind: 'not', condition: inner };
  }
  if (condition.kind === 'related') {
    return condition.hop.relation.kind === 'one'
      ? throughHop(condition.hop, condition.condition, hops, set)
      : undefined;
  }
  if (!('subject' in condition) || condition.subject.path) return undefined;
  const { field } = condition.subject;
  const operand = fieldOperand(field, hops);
  const place = set.carries.indexOf(operandSignature(operand));
  if (place < 0 || field.source.kind !== 'column') return undefined;
  const source = { ...field.source, column: `s${place}` };
  const labels = rankedLabels(operand);
  if (!labels) return { ...condition, subject: { ...condition.subject, field: { ...field, source, nullable: true } } };
  const ranks = { ...source, sqlType: 'integer', cast: undefined };
  const subject = { field: { ...field, type: 'integer' as const, source: ranks, nullable: true } };
  const rankOf = (label: string): string => String(labels.indexOf(label) + 1);
  if (condition.kind === 'equals') return { ...condition, subject, values: condition.values.map(rankOf) };
  return condition.kind === 'present' ? { ...condition, subject } : undefined;
}

/** The same test on the member table's own columns, if that is up to date and carries every value tested. */
export function onMembers(where: Predicate, set: MemberSet): Predicate | undefined {
  if (!set.current) return undefined;
  const met = new Set(conjunctsOf(set.current.met).map(conditionSignature));
  return restate(allOf(conjunctsOf(where).filter((part) => !met.has(conditionSignature(part)))), [], set);
}

/**
 * The parts of a condition that can be tested on the member table. Testing them first saves a page from joining the
 * members that fail.
 */
export function partsOnMembers(where: Predicate, set: MemberSet): Predicate[] {
  return set.current ? conjunctsOf(where).flatMap((part) => restate(part, [], set) ?? []) : [];
}
