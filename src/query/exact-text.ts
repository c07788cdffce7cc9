import { ExactNumber, stringifyExactJson } from './exact-json.js';

/** What shows as nothing or as an ordinary space, and a run of spaces, which a page shows as one. */
const UNSEEN = /(?! )[\p{C}\p{Z}\p{Default_Ignorable_Code_Point}]| {2,}/gu;

/** As `\u0085`, which JSON and YAML both read between double quotes. */
export function escaped(text: string): string {
  return text.replaceAll(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** A value as JSON in which every character can be seen. */
export function exactText(value: unknown): string {
  const text = stringifyExactJson(value ?? null);
  // A letter and its accent may be one character or two, and look the same either way.
  return text.replaceAll(text === text.normalize() ? UNSEEN : /[^ -~]| {2,}/g, escaped);
}

/** Texts that a reader cannot tell apart give the same answer. */
export function appearanceOf(text: string): string {
  return text
    .replaceAll(/\s/g, ' ')
    .replaceAll(/[\p{C}\p{Default_Ignorable_Code_Point}]/gu, '')
    .replaceAll(/ +/g, ' ')
    .trim()
    .normalize();
}

/** A text as it is, or in quotes if it has something that would not show. */
export function unmistakable(text: string): string {
  return appearanceOf(text) === text ? text : exactText(text);
}

/** The same text for the same value, whatever the order of its keys. */
export function canonicalText(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(canonicalText).join()}]`;
  if (value === undefined) return '';
  if (typeof value !== 'object' || value === null || value instanceof ExactNumber) return stringifyExactJson(value);
  const members = Object.entries(value).map(([key, member]) => `${JSON.stringify(key)}:${canonicalText(member)}`);
  return `{${members.sort().join()}}`;
}
