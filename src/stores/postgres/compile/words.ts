import type { HomeObjects } from '../../../db/home-objects.js';
import { type Sql, sql } from '../../../db/sql.js';
import { bound, hiddenFromPlanner } from './expressions.js';

/** No other character folds to one of these, so a text that matches the word must contain them literally, in order. */
const UNFOLDED = /[\d@.\-/+#]/g;
const BEYOND_ASCII = '[^\\x01-\\x7f]';
/** One character can fold to each of these pairs. */
const LIGATURES = ['ss', 'ae', 'oe', 'th'];
/** A sieve with more letters than this would cost more and filter out no more rows. */
const MOST_LETTERS = 8;
/** A reference such as INV-7208987. Most rows share its prefix, which makes a trigram index ten times slower. */
const PREFIXED_NUMBER = /^[a-z]{1,3}[-/#.]?(\d{5}.*)$/is;

export function likeLiteral(text: string): string {
  return text.replace(/[\\%_]/g, '\\$&');
}

/** Each letter is itself or something beyond ASCII, and accents may follow it. */
function anySpelling(letters: string): string {
  return letters.replace(/./g, (letter, place: number) => {
    const swallowed = place > 0 && LIGATURES.includes(letters.slice(place - 1, place + 1));
    return `(?:(?:[${letter}${letter.toUpperCase()}]|${BEYOND_ASCII})${BEYOND_ASCII}*)${swallowed ? '?' : ''}`;
  });
}

/** A cheap pre-filter that every text containing the word passes. Folding accented text costs several times as much. */
function sieve(text: Sql, word: string): Sql | undefined {
  const bytes = sql`${text} COLLATE pg_catalog."C"`;
  const unfolded = word.match(UNFOLDED) ?? [];
  if (unfolded.length > 1 || word.includes('@')) return sql`${bytes} LIKE ${bound(`%${unfolded.join('%')}%`, 'text')}`;
  const [longest = ''] = (word.match(/[a-z]+/gi) ?? []).sort((a, b) => b.length - a.length);
  if (longest.length < 3) return undefined;
  const spelling = anySpelling(longest.slice(0, MOST_LETTERS).toLowerCase());
  return sql`(octet_length(${text}) = length(${text}) OR ${bytes} ~ ${bound(spelling, 'text')})`;
}

/** Whether the word occurs in the text, ignoring case and accents. A trigram index on the folded text serves it. */
export function hasWord(text: Sql, word: string, home: HomeObjects): Sql {
  const holds = (part: string): Sql =>
    sql`${home.fold(text)} LIKE ${home.fold(bound(`%${likeLiteral(part)}%`, 'text'))}`;
  const number = PREFIXED_NUMBER.exec(word)?.[1];
  const test = number === undefined ? holds(word) : sql`(${holds(number)} AND ${hiddenFromPlanner(holds(word))})`;
  const first = sieve(text, word);
  // The sieve is hidden from the planner, which would count it as a second filter and so take a common word for a rare
  // one.
  return first ? sql`(${hiddenFromPlanner(first)} AND ${test})` : test;
}
