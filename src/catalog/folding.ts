/**
 * What a source apart offers for ignoring case and accents. In the home, `backroom.fold` was made from the same facts.
 */
export type Folding =
  /** UTF-8, which PostgreSQL can normalise. The collation is one of its own that knows the case of every letter. */
  | { readonly kind: 'unicode'; readonly collation: string }
  /** Any other encoding: what each character that it has folds to. With `bytes` it is SQL_ASCII, taken as UTF-8. */
  | { readonly kind: 'characters' | 'bytes'; readonly pairs: Readonly<Record<string, string>> };
