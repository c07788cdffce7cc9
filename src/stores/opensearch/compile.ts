import { type IndexColumn, notInPostgres } from '../../catalog/external.js';
import type { Field, Resource } from '../../catalog/model.js';
import { allOf, anyOf, type Operand, type Predicate } from '../../catalog/resolve/predicate.js';
import { Problem, quote } from '../../query/problem.js';
import { literalRuns, parseLike } from '../values/like.js';
import { type Atom, compileLogic, type Dsl, every, exists, some } from './dsl.js';
import { fitsPattern, hasWord } from './patterns.js';
import { comparedWith, equalToAny } from './ranges.js';

export function columnOf({ external, name: resource }: Resource, { name }: Field): IndexColumn {
  const column = external?.kind === 'index' ? external.columns[name] : undefined;
  if (!column) throw new Error(`The index of ${resource} has no field ${name}.`);
  return column;
}

/** The field that an operand is, if the cluster can sort and group by it. */
export function plainField(operand: Operand): Field | undefined {
  const plain = operand.kind === 'subject' && operand.hops.length === 0 && !operand.subject.path;
  return plain && operand.subject.field.sortable ? operand.subject.field : undefined;
}

/** Several keys as tests of their fields. */
export function byKeys({ key }: Resource, keys: readonly (readonly string[])[]): Predicate {
  const equals = (wanted: readonly (readonly string[])[]): Predicate =>
    allOf(
      key.map((field, index) => ({
        kind: 'equals',
        subject: { field },
        values: wanted.map((parts) => parts[index] ?? ''),
      })),
    );
  return key.length === 1 ? equals(keys) : anyOf(keys.map((parts) => equals([parts])));
}

/** The cluster limits the values of one `terms` query, to 65,536 by default. */
const TERMS = 50_000;

/** Lists that differ only in their last value share a clause, since the cluster limits the clauses too. */
function compileAmong(resource: Resource, { fields, values }: Extract<Atom, { kind: 'among' }>): Dsl {
  const groups = new Map<string, string[][]>();
  for (const parts of values) {
    const leading = parts.slice(0, -1);
    const identity = JSON.stringify(leading);
    const group = groups.get(identity) ?? [...leading.map((part) => [part]), []];
    groups.set(identity, group);
    group.at(-1)?.push(...parts.slice(-1));
  }
  const isAnyOf = (field: Field, texts: readonly string[] = []): Dsl =>
    some(
      Array.from({ length: Math.ceil(texts.length / TERMS) }, (_, index) =>
        equalToAny(columnOf(resource, field), field, texts.slice(index * TERMS, (index + 1) * TERMS)),
      ),
    );
  return some([...groups.values()].map((group) => every(fields.map((field, index) => isAnyOf(field, group[index])))));
}

function compileAtom(resource: Resource, atom: Atom): Dsl {
  if (atom.kind === 'keys') return compileQuery(resource, byKeys(resource, atom.keys));
  if (atom.kind === 'among') return compileAmong(resource, atom);
  if (!('subject' in atom)) throw notInPostgres(resource.name);
  const { field, path } = atom.subject;
  if (path || field.operators?.length === 0) {
    throw new Problem(400, 'not_supported', `The index of ${quote(resource.name)} cannot test ${quote(field.name)}.`);
  }
  const column = columnOf(resource, field);
  switch (atom.kind) {
    case 'present':
      return exists(column.path);
    case 'equals':
      return equalToAny(column, field, atom.values);
    case 'includes':
      return atom.all
        ? every(atom.values.map((value) => equalToAny(column, field, [value])))
        : equalToAny(column, field, atom.values);
    case 'compare':
      return comparedWith(column, field, atom.comparison, atom.value);
    case 'range':
      return every([
        ...(atom.from === undefined ? [] : [comparedWith(column, field, 'gte', atom.from)]),
        ...(atom.to === undefined ? [] : [comparedWith(column, field, 'lt', atom.to)]),
      ]);
    case 'text':
      return some(atom.values.map((value) => fitsPattern(column.path, literalRuns(atom.match, value), true)));
    case 'pattern':
      return fitsPattern(column.path, parseLike(atom.pattern), atom.ignoreCase);
    case 'word':
      return hasWord(column.path, atom.word);
  }
}

/** Compiles a condition for an existing index that the application maintains, as opposed to a mirror. */
export function compileQuery(resource: Resource, condition: Predicate): Dsl {
  return compileLogic(condition, (atom) => compileAtom(resource, atom));
}
