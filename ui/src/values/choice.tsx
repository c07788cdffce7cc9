import type { ReactNode } from 'react';
import type { Field } from '../api/types';

type Format = Field['format'];

const TONES = Object.entries({
  green: /^(active|added|approved|closed_won|completed?|delivered|done|paid|resolved|settled|succe\w+|verified)$/i,
  amber: /^(draft|frozen|in_\w+|medium|missing|on_hold|open|paused|pending\w*|processing|waiting)$/i,
  red: /^(blocked|critical|declined|error|failed|high|lost|overdue|rejected|stolen|suspended|urgent)$/i,
});

/** "Payment settled" takes its verdict from its last word, but "Not paid" must not. */
const QUALIFIER = /^(awaiting|be|never|no|non|not|partial(ly)?|partly|un)$/i;

/** The name that a field's format gives to a stored value, if any. */
export function namedChoice(choice: string, format: Format): string | undefined {
  return format?.kind === 'labels' && Object.hasOwn(format.names, choice) ? format.names[choice] : undefined;
}

/** The values to choose among: an enum's, else those that have names. Nothing for a field whose values are typed. */
export function choicesOf({ choices, format }: Partial<Pick<Field, 'choices' | 'format'>>): string[] | undefined {
  const named = format?.kind === 'labels' ? Object.keys(format.names) : [];
  return choices ?? (named.length > 0 ? named : undefined);
}

/** `PaymentSettled` and `PAYMENT_SETTLED` as `payment_settled`. A lone word in capitals may be an abbreviation. */
function inSnakeCase(state: string): string {
  if (/^[A-Z][A-Z\d]*(_[A-Z\d]+)+$/.test(state)) return state.toLowerCase();
  return /^[A-Za-z][a-z]+([A-Z][a-z]+)+$/.test(state) ? state.replace(/\B[A-Z]/g, '_$&').toLowerCase() : state;
}

/** `direct_debit` reads "Direct debit". Capitals are left alone, unless the field is known to hold states. */
export function choiceLabel(choice: string, format?: Format): string {
  const name = namedChoice(choice, format);
  if (name !== undefined) return name;
  const word = format?.kind === 'labels' ? inSnakeCase(choice) : choice;
  return /^[a-z][a-z\d_]*$/.test(word) ? word.charAt(0).toUpperCase() + word.slice(1).replaceAll('_', ' ') : word;
}

/** Unless the format gives one, colour is kept for the words that carry a verdict, so that it means something. */
export function toneOf(choice: string, format: Format, name = choiceLabel(choice, format)): string {
  const colors = (format?.kind === 'labels' && format.colors) || {};
  const given = Object.hasOwn(colors, choice) ? colors[choice] : undefined;
  const words = name.split(/[ _]/);
  const last = format && !words.some((word) => QUALIFIER.test(word)) ? words.slice(-1) : [];
  const tones = [words.join('_'), ...last].flatMap((text) => TONES.filter(([, verdict]) => verdict.test(text)));
  return given ?? tones[0]?.[0] ?? 'plain';
}

export function Choice({ value, format }: { readonly value: string; readonly format?: Format }): ReactNode {
  return (
    <span className="badge" data-tone={toneOf(value, format)} title={format && value}>
      {choiceLabel(value, format)}
    </span>
  );
}
