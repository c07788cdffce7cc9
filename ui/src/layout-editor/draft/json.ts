import { stringifyExactJson } from '../../../../src/ui-contract';

export type Path = readonly string[];
type Plain = Readonly<Record<string, unknown>>;

export function isPlain(value: unknown): value is Plain {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

export const isList = (value: unknown): value is readonly unknown[] => Array.isArray(value);

export const keysIn = (...values: readonly unknown[]): string[] => [
  ...new Set(values.filter(isPlain).flatMap(Object.keys)),
];

export function valueAt(value: unknown, [key, ...rest]: Path): unknown {
  if (key === undefined) return value;
  return (isPlain(value) || isList(value)) && Object.hasOwn(value, key)
    ? valueAt((value as Plain)[key], rest)
    : undefined;
}

/** The order of keys does not count, nor does a key that is undefined. */
export function isSame(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (a === undefined || b === undefined) return false;
  if (isList(a) && isList(b)) return a.length === b.length && a.every((item, at) => isSame(item, b[at]));
  if (isPlain(a) && isPlain(b)) return keysIn(a, b).every((key) => isSame(valueAt(a, [key]), valueAt(b, [key])));
  return stringifyExactJson(a) === stringifyExactJson(b);
}

function replaced(whole: unknown, [key, ...rest]: Path, value: unknown): unknown {
  if (key === undefined) return value;
  const part = replaced(valueAt(whole, [key]), rest, value);
  if (isList(whole)) return whole.toSpliced(Number(key), 1, ...(part === undefined ? [] : [part]));
  const entries = Object.entries({ ...(whole as Plain), [key]: part }).filter(([, one]) => one !== undefined);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** Undefined removes what is at the path, and any object that this leaves empty. */
export function withValueAt<Whole extends object>(whole: Whole, path: Path, value: unknown): Whole {
  return replaced(whole, path, value) as Whole;
}

/** What tells an item from the others in its list, whatever else about it changes. */
export function identityOf(item: unknown): string {
  const { resource, relation, label, property, function: measure } = isPlain(item) ? item : ({} as Plain);
  const isFigure = property !== undefined || measure !== undefined;
  return stringifyExactJson(resource ?? (isFigure ? undefined : relation) ?? label ?? item);
}

export function pathOf(pointer: string): Path {
  return pointer
    .split('/')
    .slice(1)
    .map((part) => part.replaceAll('~1', '/').replaceAll('~0', '~'));
}
