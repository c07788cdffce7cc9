import type { ReactNode } from 'react';
import type { Field } from '../api/types';

type Format = Field['format'];

const TONES = Object.entries({
  green: /^(active|added|approved|closed_won|completed?|delivered|done|paid|resolved|settled|succe\w+|verified)$/i,
  amber: /^(draft|frozen|in_\w+|medium|missing|on_hold|open|paused|pending\w*|processing|waiting)$/i,
  red: /^(blocked|critical|declined|error|failed|high|lost|overdue|rejected|stolen|suspended|urgent)$/i,
});

/** The name that a field's format gives to a stored value, if any. */
export function namedChoice(choice: string, format: Format): string | undefined {
  return format?.kind === 'labels' && Object.hasOwn(format.names, choice) ? format.names[choice] : undefined;
}

/** The values to choose among: an enum's, else those that have names. Nothing for a field whose values are typed. */
export function choicesOf({ choices, format }: Partial<Pick<Field, 'choices' | 'format'>>): string[] | undefined {
  const named = format?.kind === 'labels' ? Object.keys(format.names) : [];
  return choices ?? (named.length > 0 ? named : undefined);
}

/** `direct_debit` reads "Direct debit". A choice with capitals of its own is left alone. */
export function choiceLabel(choice: string, format?: Format): string {
  const name = namedChoice(choice, format);
  if (name !== undefined) return name;
  return /^[a-z][a-z\d_]*$/.test(choice)
    ? choice.charAt(0).toUpperCase() + choice.slice(1).replaceAll('_', ' ')
    : choice;
}

/** Unless the format gives one, colour is kept for the words that carry a verdict, so that it means something. */
function toneOf(choice: string, format: Format): string {
  const colors = (format?.kind === 'labels' && format.colors) || {};
  const word = namedChoice(choice, format)?.replaceAll(' ', '_') ?? choice;
  const given = Object.hasOwn(colors, choice) ? colors[choice] : undefined;
  return given ?? TONES.find(([, words]) => words.test(word))?.[0] ?? 'plain';
}

export function Choice({ value, format }: { readonly value: string; readonly format?: Format }): ReactNode {
  return (
    <span className="badge" data-tone={toneOf(value, format)} title={format && value}>
      {choiceLabel(value, format)}
    </span>
  );
}
