import { toGroup } from '../../query/ast.js';
import { quote } from '../../query/problem.js';
import { parseScalar } from '../../query/scalars.js';
import type { PolymorphicDefinition } from '../define/definition.js';
import { where } from '../define/filters.js';
import type { Draft } from '../draft/draft.js';
import { singular } from '../draft/singular.js';
import { labelOf, snakeCase } from '../draft/words.js';
import { fieldOfColumn, keyColumns } from '../field-facts.js';
import type { Field, Relation } from '../model.js';
import { type RelationSetting, relationFrom, targetNamed } from './declared-relations.js';

function canHold({ type, choices }: Field, value: string): boolean {
  return choices ? choices.includes(value) : type === 'text' || parseScalar('bigint', value, 'UTC') === value;
}

function toParent(
  name: string,
  { id }: PolymorphicDefinition,
  field: Field,
  [target, types]: readonly [Draft, string[]],
  draft: Draft,
  setting: RelationSetting,
): Relation | string {
  const [key, second] = keyColumns(target);
  if (key === undefined || second !== undefined) return `${quote(target.name)} needs a key of one column.`;
  const stray = types.find((type) => !canHold(field, type));
  if (stray !== undefined) return `${quote(field.name)} cannot hold ${quote(stray)}.`;
  const noun = singular(snakeCase(target.name.replace(':', '_')));
  const definition = { kind: 'one', target: target.name, on: { [id]: key } } as const;
  const relation = relationFrom(`${name}_${noun}`, definition, draft, setting);
  if (typeof relation === 'string') return relation;
  if (relation.links.some(({ ends }) => ends)) return `${quote(target.name)} is in another database.`;
  const label = `${labelOf(name)} (${labelOf(noun)})`;
  return { ...relation, label, owning: true, polymorphic: { name, noun, field, types } };
}

/** One to-one relation for each resource that the pair can refer to, or what is wrong with it. */
export function polymorphicRelations(
  name: string,
  definition: PolymorphicDefinition,
  draft: Draft,
  setting: RelationSetting,
): (Relation | string)[] {
  const field = fieldOfColumn(draft.fields, definition.type);
  if (!field || field.transform || !['text', 'enum', 'integer', 'bigint'].includes(field.type))
    return [`the column ${quote(definition.type)} is missing, or holds neither text nor whole numbers.`];
  const faults: string[] = [];
  const parents = new Map<Draft, string[]>();
  for (const [type, targetName] of Object.entries(definition.targets)) {
    const target = targetNamed(targetName, setting);
    if (typeof target === 'string') faults.push(target);
    else parents.set(target, [...(parents.get(target) ?? []), type]);
  }
  return [...faults, ...[...parents].map((parent) => toParent(name, definition, field, parent, draft, setting))];
}

/** What keeps the way back from a parent to the rows of its own type. */
export function ofOwnType({ polymorphic }: Relation): Pick<Relation, 'polymorphic' | 'only'> {
  if (!polymorphic) return {};
  const filter = toGroup(where([polymorphic.field.name], 'eq', ...polymorphic.types));
  return { polymorphic, only: [{ kind: 'filter', filter }] };
}
