import type { TextMatch } from '../../../catalog/resolve/predicate.js';
import { type Dsl, exists } from '../dsl.js';

// A text is indexed as trigrams with their positions. A substring search is then a phrase query, which is exact and
// reads only the documents that hold its trigrams. NUL marks the two ends, since no text in PostgreSQL contains one.

export const ANALYSIS: Dsl = {
  tokenizer: { trigrams: { type: 'ngram', min_gram: 3, max_gram: 3 } },
  analyzer: { trigrams: { type: 'custom', tokenizer: 'trigrams' } },
};

export const TRIGRAMS: Dsl = { type: 'text', analyzer: 'trigrams', norms: false };

/** The end is marked twice, so that every substring of one or two characters is the start of some trigram. */
export function marked(text: string): string {
  return `\0${text}\0\0`;
}

export function holds(field: string, match: TextMatch, text: string): Dsl {
  if (text === '') return exists(field);
  const part = `${match === 'starts_with' ? '\0' : ''}${text}${match === 'ends_with' ? '\0' : ''}`;
  return Array.from(part).length < 3 ? { prefix: { [field]: part } } : { match_phrase: { [field]: part } };
}
