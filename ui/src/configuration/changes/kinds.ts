import { choiceLabel } from '../../values/choice';

/** What one entry of a kind is called, within a sentence. */
export function nounOf(kind: string): string {
  return kind === 'views' ? 'shared view' : kind.replace(/s$/, '');
}

export function titleOf(kind: string): string {
  return choiceLabel(`${nounOf(kind)}s`);
}
