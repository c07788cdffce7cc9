import { allOf, conjunctsOf, type Hop, type MemberSet, type Predicate } from '../../../catalog/resolve/predicate.js';
import { conditionSignature, operandSignature } from '../../../catalog/resolve/signature.js';

/** A carried value went through the start of the hop's scope, which holds for everyone. The rest is the caller's. */
function throughHop(hop: Hop, inner: Predicate, hops: readonly Hop[], set: MemberSet): Predicate | undefined {
  const scope = conjunctsOf(hop.scope);
  for (let shared = 0; shared <= scope.length; shared++) {
    const plain = { ...hop, scope: allOf(scope.slice(0, shared)) };
    const restated = restate(allOf([...scope.slice(shared), inner]), [...hops, plain], set);
    if (restated) return restated;
  }
  return undefined;
}

/** Where a relation finds no row the carried value is NULL, so behind a relation only tests that NULL fails will do. */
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
  const place = set.carries.indexOf(operandSignature({ kind: 'subject', hops, subject: { field } }));
  if (place < 0 || field.source.kind !== 'column') return undefined;
  const source = { ...field.source, column: `s${place}` };
  return { ...condition, subject: { field: { ...field, source, nullable: true } } };
}

/** The same test on the member table's own columns, if that is up to date and carries every value tested. */
export function onMembers(where: Predicate, set: MemberSet): Predicate | undefined {
  if (!set.current) return undefined;
  const met = new Set(conjunctsOf(set.current.met).map(conditionSignature));
  return restate(allOf(conjunctsOf(where).filter((part) => !met.has(conditionSignature(part)))), [], set);
}

/** Those parts of a test that the member table can judge. They spare a page the joins for the members that fail. */
export function partsOnMembers(where: Predicate, set: MemberSet): Predicate[] {
  return set.current ? conjunctsOf(where).flatMap((part) => restate(part, [], set) ?? []) : [];
}
