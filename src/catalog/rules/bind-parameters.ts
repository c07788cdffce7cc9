import type { SqlParts } from '../model.js';

// SQL in which a colon does not start a parameter: strings, quoted names, comments and casts.
const INERT = String.raw`\b[eE]'(?:[^'\\]|\\.|'')*'|'[^']*'|"[^"]*"|--[^\n]*|/\*.*?\*/|(?<tag>\$\w*\$).*?\k<tag>|::`;
const IN_LIST = String.raw`\b(?<not>NOT\s+)?IN\s*\(\s*:\.\.\.(?<list>[\w.]+)\s*\)`;
const PARAMETER = String.raw`:(?<spread>\.\.\.)?(?<name>[\w.]+)`;
const TOKEN = new RegExp(`${INERT}|${IN_LIST}|${PARAMETER}`, 'gis');

/** Turns a query builder's `:name` and `:...list` into bound values. `refuse` is told of a parameter that is wrong. */
export function bindParameters(
  text: string,
  parameters: Readonly<Record<string, unknown>>,
  refuse: (detail: string) => never,
): SqlParts {
  const bound = new Map(Object.entries(parameters).map(([name, value]) => [name, { value }]));
  const listOf = (name: string): unknown[] => {
    const value = bound.get(name)?.value;
    return Array.isArray(value) ? value : refuse(`\`:...${name}\` needs an array.`);
  };

  function partsOf({ 0: token, index, groups = {} }: RegExpExecArray): SqlParts {
    const { not, list, spread, name } = groups;
    // As one array, a list may be empty, or longer than the protocol's limit on parameters.
    if (list) return [not ? '<> ALL(' : '= ANY(', { value: listOf(list) }, ')'];
    if (!name) return [token];
    if (spread) return listOf(name).flatMap((value, position) => (position ? [', ', { value }] : [{ value }]));
    const part = bound.get(name);
    if (part?.value !== undefined) return [part];
    const isSlice = /\[[^\]]*$/.test(text.slice(0, index));
    return isSlice ? [token] : refuse(`\`:${name}\` has no value.`);
  }

  let end = 0;
  const parts = [...text.matchAll(TOKEN)].flatMap((match) => {
    const before = text.slice(end, match.index);
    end = match.index + match[0].length;
    return [before, ...partsOf(match)];
  });
  return [...parts, text.slice(end)];
}
