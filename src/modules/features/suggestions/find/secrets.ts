import { ANY_KEY, MOST_KEYS, type SecretPath } from '../../../../catalog/conventions.js';
import type { Field, Resource } from '../../../../catalog/model.js';
import { quote } from '../../../../query/problem.js';
import type { Sample } from '../../../core/unscoped/row-sampler.js';
import { isRequired } from '../../../core/writer/values/editable.js';
import { columnName, type Guess, type Suggestion, suggestion } from './finding.js';
import { isNamedLikeSecret, secretShapeOf } from './secret-signs.js';

const MOST_PATHS = 20;
/** A key of any other form is likely to be data, such as an id or an address, and is never repeated. */
const NAME = /^(?!.*\d{3})[A-Za-z_$][\w$-]{0,39}$/;

/** Yields each path under `path` that seems to lead to a secret, with the sign of that. */
function* secretsIn(value: unknown, path: SecretPath): Generator<readonly [SecretPath, string]> {
  if (typeof value !== 'object' || value === null || path.length >= MOST_KEYS) return;
  const isList = Array.isArray(value);
  for (const [key, member] of Object.entries(value) as [string, unknown][]) {
    const isNamed = !isList && NAME.test(key) && secretShapeOf(key) === undefined;
    const here = [...path, isNamed ? key : ANY_KEY];
    const sign = isNamed ? signOf(key, member) : undefined;
    if (sign) yield [here, sign];
    else yield* secretsIn(member, here);
  }
}

function signOf(key: string, value: unknown): string | undefined {
  if (value === null || typeof value === 'boolean') return undefined;
  const type = typeof value === 'string' ? 'text' : typeof value === 'number' ? 'bigint' : 'json';
  if (isNamedLikeSecret(key, type)) return 'is named like a secret';
  const shape = [value].flat().flatMap((one) => (typeof one === 'string' && secretShapeOf(one)) || [])[0];
  return shape && `holds what look like ${shape}`;
}

/** A document that was cut short, or text that is no JSON, has nothing to look into. */
function parsed(text: string | null | undefined): unknown {
  try {
    return /^\s*[[{]/.test(text ?? '') ? JSON.parse(text ?? '') : undefined;
  } catch {
    return undefined;
  }
}

function pathsIn(sample: Sample): (readonly [SecretPath, string])[] {
  const found = sample.flatMap(([text]) => [...secretsIn(parsed(text), [])]);
  const distinct = new Map(found.map((one) => [one[0].join('.'), one]));
  return [...distinct]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .slice(0, MOST_PATHS)
    .map(([, one]) => one);
}

const LIMITS =
  'It can still show in a view that renames, wraps or extracts it, in audit archives, and where it was typed into a filter, an action or an import.';

function hideWhole(resource: Resource, field: Field, sign: string): Suggestion {
  const isNeeded = !resource.readOnly && isRequired(resource, field);
  const cost = isNeeded ? ' A new record needs it, so none could be created here.' : '';
  const reason = `${quote(field.name)} ${sign}. It would be hidden from everyone, in the audit log too.${cost} ${LIMITS}`;
  const change = { fields: { [field.name]: { secret: true } } };
  return suggestion('secret', resource, { field, subject: columnName(field), reason }, change);
}

function hidePath(resource: Resource, field: Field, [path, sign]: readonly [SecretPath, string]): Suggestion {
  const dotted = path.join('.');
  const reason = `In ${quote(field.name)}, the key ${quote(dotted)} ${sign}. It would be hidden from everyone, in the audit log too, and kept when the rest is edited. ${LIMITS}`;
  const change = { fields: { [field.name]: { secretPaths: [dotted] } } };
  return suggestion('secret', resource, { field, subject: `${columnName(field)}:${dotted}`, reason }, change);
}

function mayBeSecret(field: Field, { key }: Resource): boolean {
  return !field.notSecret && !key.includes(field);
}

export function secretByName(field: Field, resource: Resource): Suggestion[] {
  const isDoubtful = mayBeSecret(field, resource) && isNamedLikeSecret(field.name, field.element ?? field.type);
  return isDoubtful ? [hideWhole(resource, field, 'is named like a secret')] : [];
}

/** Looks at the values of a column whose name gives nothing away. */
export function guessSecrets(field: Field, resource: Resource): Guess<Suggestion>[] {
  if (!mayBeSecret(field, resource) || secretByName(field, resource).length > 0) return [];
  if (field.type === 'json') {
    const judge = (sample: Sample): Suggestion[] => pathsIn(sample).map((found) => hidePath(resource, field, found));
    return [{ wanted: { fields: [field], rows: 100, characters: 32_768 }, judge }];
  }
  if (field.type !== 'text' || field.source.kind !== 'column' || field.source.cast !== undefined) return [];
  const judge = (sample: Sample): Suggestion[] => {
    const shapes = sample.flatMap(([text]) => secretShapeOf(text ?? '') ?? []);
    // One key that was pasted into a comment is no reason to hide all comments.
    if (shapes[0] && shapes.length * 4 >= sample.filter(([text]) => text).length)
      return [hideWhole(resource, field, `holds what look like ${shapes[0]}`)];
    const [path] = pathsIn(sample)[0] ?? [];
    return path ? [hideWhole(resource, field, `holds JSON as text, with a secret under ${quote(path.join('.'))}`)] : [];
  };
  return [{ wanted: { fields: [field], rows: 40, characters: 2000 }, judge }];
}
