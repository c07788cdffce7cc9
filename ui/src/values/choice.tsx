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

/** `direct_debit` reads "Direct debit". A choice with capitals of its own is left alone. */
export function choiceLabel(choice: string, format?: Format): string {
  const name = namedChoice(choice, format);
  if (name !== undefined) return name;
  return /^[a-z][a-z\d_]*$/.test(choice)
    ? choice.charAt(0).toUpperCase() + choice.slice(1).replaceAll('_', ' ')
    : choice;
}

/** Colour is kept for the words that carry a verdict, so that it means something. */
export function Choice({ value, format }: { readonly value: string; readonly format?: Format }): ReactNode {
  const word = namedChoice(value, format)?.replaceAll(' ', '_') ?? value;
  return (
    <span className="badge" data-tone={TONES.find(([, words]) => words.test(word))?.[0] ?? 'plain'}>
      {choiceLabel(value, format)}
    </span>
  );
}
