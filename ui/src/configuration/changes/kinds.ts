import { choiceLabel } from '../../values/choice';

const NOUNS: Readonly<Partial<Record<string, string>>> = {
  settings: 'setting',
  menus: 'sidebar',
  views: 'shared view',
};

/** What one entry of a kind is called, within a sentence. */
export function nounOf(kind: string): string {
  return NOUNS[kind] ?? kind.replace(/s$/, '');
}

export function titleOf(kind: string): string {
  return choiceLabel(`${nounOf(kind)}s`);
}
