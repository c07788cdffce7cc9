import type { ReactNode } from 'react';

const TONES = Object.entries({
  green: /^(active|added|approved|closed_won|completed?|delivered|done|paid|resolved|settled|succe\w+|verified)$/i,
  amber: /^(draft|frozen|in_\w+|medium|missing|on_hold|open|paused|pending\w*|processing|waiting)$/i,
  red: /^(blocked|critical|declined|error|failed|high|lost|overdue|rejected|stolen|suspended|urgent)$/i,
});

/** `direct_debit` reads "Direct debit". A choice with capitals of its own is left alone. */
export function choiceLabel(choice: string): string {
  return /^[a-z][a-z\d_]*$/.test(choice)
    ? choice.charAt(0).toUpperCase() + choice.slice(1).replaceAll('_', ' ')
    : choice;
}

/** Colour is kept for the words that carry a verdict, so that it means something. */
export function Choice({ value }: { readonly value: string }): ReactNode {
  return (
    <span className="badge" data-tone={TONES.find(([, words]) => words.test(value))?.[0] ?? 'plain'}>
      {choiceLabel(value)}
    </span>
  );
}
