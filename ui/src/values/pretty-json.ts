import { ExactNumber, stringifyExactJson, type Value } from '../../../src/ui-contract';

/** JSON over several lines, with every digit. */
export function prettyJson(value: Value, indent = ''): string {
  if (value === null || typeof value !== 'object' || value instanceof ExactNumber) return stringifyExactJson(value);
  const [inner, isList] = [`${indent}  `, Array.isArray(value)];
  const lines = Object.entries(value).map(
    ([name, member]) => `\n${inner}${isList ? '' : `${JSON.stringify(name)}: `}${prettyJson(member, inner)}`,
  );
  const body = lines.length > 0 ? `${lines.join()}\n${indent}` : '';
  return isList ? `[${body}]` : `{${body}}`;
}
