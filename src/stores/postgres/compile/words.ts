import { COLOCATED_OBJECTS, type HomeObjects } from '../../../db/home-objects.js';
import { join, type Sql, sql } from '../../../db/sql.js';
import { plainMarks } from '../../values/fold.js';
import { bound, hiddenFromPlanner } from './expressions.js';

/** Only a `VARIANT` folds to one of these, so any other text that matches the word contains them literally, in order. */
const UNFOLDED = /[\d@.\-/+#]/g;
const BEYOND_ASCII = '[^\\x01-\\x7f]';
/** The blocks of characters that may fold to a digit, a mark or several letters, such as `²`, `–`, `ﬁ` and `１`. */
const VARIANT =
  '[\\u00b2-\\u00be\\u0132\\u0133\\u01c4-\\u01cc\\u01f1-\\u01f3\\u1d46\\u2000-\\u2aff\\u3200-\\u33ff\\ua7f9\\ufb00-\\ufb29\\ufe10-\\ufe6f\\uff01-\\uff5e\\U00010780-\\U0001fbff]';
/** One character can fold to each of these pairs. */
const LIGATURES = ['ss', 'ae', 'oe', 'th'];
/** A sieve with more letters than this would cost more and filter out no more rows. */
const MOST_LETTERS = 8;
/** A reference such as INV-7208987. Most rows share its prefix, which makes a trigram index ten times slower. */
const PREFIXED_NUMBER = /^[a-z]{1,3}[-/#.]?(\d{5}.*)$/is;
const TO_FULL_WIDTH = 0xfee0;

export function likeLiteral(text: string): string {
  return text.replace(/[\\%_]/g, '\\$&');
}

/**
 * Spells in ASCII whatever only stands for ASCII. The database's encoding may lack the character, and `％` must be
 * escaped before it folds to a wildcard.
 */
function inAscii(word: string): string {
  return plainMarks(word).replace(/\P{ASCII}/gu, (character) => {
    const plain = plainMarks(character.normalize('NFKC'));
    return /\P{ASCII}/u.test(plain) ? character : plain;
  });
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
  if (unfolded.length > 1 || word.includes('@')) {
    // Only in UTF-8 do the lengths tell cheaply that a text is ASCII.
    const isBeyondAscii = sql`${bytes} ~ ${bound(BEYOND_ASCII, 'text')}`;
    const isVariant = sql`octet_length(${text}) <> length(${text}) AND ${bytes} ~ ${bound(VARIANT, 'text')}`;
    const varies = sql`CASE WHEN (SELECT getdatabaseencoding() = 'UTF8') THEN ${isVariant} ELSE ${isBeyondAscii} END`;
    return sql`(${bytes} LIKE ${bound(`%${unfolded.join('%')}%`, 'text')} OR ${varies})`;
  }
  const [longest = ''] = (word.match(/[a-z]+/gi) ?? []).sort((a, b) => b.length - a.length);
  if (longest.length < 3) return undefined;
  const spelling = `${anySpelling(longest.slice(0, MOST_LETTERS).toLowerCase())}|${VARIANT}`;
  return sql`(octet_length(${text}) = length(${text}) OR ${bytes} ~ ${bound(spelling, 'text')})`;
}

/**
 * The test that an index on the folding of release 0.1.0 can serve. That folding keeps the width of letters and the
 * shape of quotes and dashes, so the word is looked for in each width, with any character for each such mark.
 */
function holdsByFoldV1(text: Sql, spellings: readonly string[]): Sql {
  const wide = (word: string): string =>
    word.replace(/[!-~]/g, (narrow) => String.fromCharCode(narrow.charCodeAt(0) + TO_FULL_WIDTH));
  const patterns = new Set(
    [...spellings, ...spellings.map(wide)].map((one) => likeLiteral(one).replace(/['"-]/g, '_')),
  );
  const tests = [...patterns].map(
    (pattern) => sql`backroom.fold_v1(${text}) LIKE backroom.fold_v1(${bound(`%${pattern}%`, 'text')})`,
  );
  return sql`(${join(tests, ' OR ')})`;
}

/**
 * Whether the word occurs in the text, once both are folded. A trigram index on the folded text serves it. `foldV1`
 * says that the text's index is on the folding of release 0.1.0.
 */
export function hasWord(text: Sql, typed: string, home: HomeObjects, foldV1 = false): Sql {
  const word = inAscii(typed);
  const holds = (part: string): Sql =>
    sql`${home.fold(text)} LIKE ${home.fold(bound(`%${likeLiteral(part)}%`, 'text'))}`;
  const number = PREFIXED_NUMBER.exec(word)?.[1];
  // A source whose home has moved may still have the old index, but its function is no longer ours to call.
  const indexed =
    foldV1 && home === COLOCATED_OBJECTS
      ? holdsByFoldV1(text, number ? [number] : [typed, word])
      : number && holds(number);
  const test = indexed ? sql`(${indexed} AND ${hiddenFromPlanner(holds(word))})` : holds(word);
  const first = sieve(text, word);
  // The sieve is hidden from the planner, which would count it as a second filter and so take a common word for a rare
  // one.
  return first ? sql`(${hiddenFromPlanner(first)} AND ${test})` : test;
}
