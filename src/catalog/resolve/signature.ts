import type { Field } from '../model.js';
import { prefixOf } from '../sources.js';
import type { TypedLink } from '../type-operators.js';
import { type Hop, type Operand, type Predicate, type Subject, typeTest } from './predicate.js';

function ofField({ source }: Field): unknown {
  if (source.kind !== 'column') return [source.sql('r'), source.sqlType];
  const secrets = source.secretPaths ?? source.loggedSecrets ?? [];
  return [source.column, source.sqlType, ...(source.zone ? [source.zone] : []), ...secrets];
}

function ofSubject({ field, path }: Subject): unknown {
  return [ofField(field), path];
}

function ofLink({ ends, ...link }: TypedLink): unknown {
  return ends ? { ...link, ends: [ofField(ends.from), ofField(ends.to)] } : link;
}

function ofHop({ relation, target: { table }, scope }: Hop): unknown {
  const { links, through, polymorphic } = relation;
  const type = polymorphic ? [ofCondition(typeTest(relation))] : [];
  const onward = through && { ...through, links: through.links.map(ofLink) };
  return [prefixOf(table) + table.schema, table.name, links.map(ofLink), onward, ofCondition(scope), ...type];
}

function ofCondition(condition: Predicate): unknown {
  switch (condition.kind) {
    case 'and':
    case 'or':
      return [condition.kind, condition.conditions.map(ofCondition)];
    case 'not':
      return ['not', ofCondition(condition.condition)];
    case 'related':
      return ['related', ofHop(condition.hop), ofCondition(condition.condition)];
    case 'subquery':
      // Its SQL may differ from call to call, so only its name is stable.
      return ['subquery', condition.step.name];
    case 'keys':
      return condition;
    case 'among':
      return ['among', condition.fields.map(ofField), condition.values];
    case 'member':
      return ['member', condition.set.segment];
    default:
      return { ...condition, subject: ofSubject(condition.subject) };
  }
}

/** Text that is equal for two conditions only if they mean the same, query objects being taken by their names. */
export function conditionSignature(condition: Predicate): string {
  return JSON.stringify(ofCondition(condition));
}

export function hopSignature(hop: Hop): string {
  return JSON.stringify(ofHop(hop));
}

/**
 * The signature includes the scopes of the relations crossed, so that a value stored for everyone is never used for a
 * caller with a narrower scope.
 */
export function operandSignature(operand: Operand): string {
  const value =
    operand.kind === 'subject' ? ofSubject(operand.subject) : operand.cases.map(({ when }) => ofCondition(when));
  return JSON.stringify([operand.hops.map(ofHop), value]);
}
