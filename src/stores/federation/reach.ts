import type { Resource } from '../../catalog/model.js';
import {
  allOf,
  ALWAYS,
  anyOf,
  type Hop,
  NEVER,
  not,
  type Operand,
  type Predicate,
} from '../../catalog/resolve/predicate.js';
import type { Selection } from '../../catalog/resolve/selection.js';
import { isApart } from '../postgres/members/member-rows.js';
import { crosses } from './hops.js';

/** A custom store has each row in hand, so it follows a relation itself and leaves what lies behind that to the target. */
function followsItself({ external }: Resource, { relation }: Hop): boolean {
  return external?.kind === 'store' && !relation.through;
}

function joins({ relation, target, scope }: Hop): boolean {
  return !crosses(relation) && reaches(target, scope);
}

/** Whether the store of `resource` can test a condition on its own. */
export function reaches(resource: Resource, condition: Predicate): boolean {
  if ('conditions' in condition) return condition.conditions.every((part) => reaches(resource, part));
  if (condition.kind === 'not') return reaches(resource, condition.condition);
  if (condition.kind === 'member') return !resource.apart;
  if (condition.kind !== 'related') return true;
  const { hop } = condition;
  return followsItself(resource, hop) || (joins(hop) && reaches(hop.target, condition.condition));
}

/** Whether the store of `resource` can work out a value on its own. */
export function reachesOperand(resource: Resource, operand: Operand): boolean {
  const { hops } = operand;
  if (hops[0] && followsItself(resource, hops[0])) return true;
  const owner = hops.at(-1)?.target ?? resource;
  return hops.every(joins) && (operand.kind === 'subject' || operand.cases.every(({ when }) => reaches(owner, when)));
}

/** Whether one statement on the resource's own database can find the rows. */
export function isLocal(selection: Selection): boolean {
  return !isApart(selection) && reaches(selection.resource, selection.where);
}

/**
 * What the store of `resource` can test of a condition. Every row that meets the condition meets this, whatever the
 * other stores would answer.
 */
export function localPart(resource: Resource, condition: Predicate, negated = false): Predicate {
  if (reaches(resource, condition)) return condition;
  if ('conditions' in condition) {
    const parts = condition.conditions.map((part) => localPart(resource, part, negated));
    return condition.kind === 'and' ? allOf(parts) : anyOf(parts);
  }
  if (condition.kind === 'not') return not(localPart(resource, condition.condition, !negated));
  if (condition.kind !== 'related' || crosses(condition.hop.relation)) return negated ? NEVER : ALWAYS;
  const { target, scope } = condition.hop;
  const hop = { ...condition.hop, scope: localPart(target, scope, negated) };
  return { kind: 'related', hop, condition: localPart(target, condition.condition, negated) };
}
