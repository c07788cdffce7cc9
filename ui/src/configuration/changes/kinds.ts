import { counted } from '../../values/numbers';

/** Accepted suggestions. They come by the hundred, so they are listed last, and folded. */
export const SETTINGS = 'settings';

/** What grants rights or changes records comes first. A kind that is not named here comes just before the settings. */
const ORDER = ['roles', 'actions', 'segments', 'layouts', 'menus', 'views', 'dashboards'];

interface OfKind {
  readonly kind: string;
}

/** What one entry of a kind is called, within a sentence. */
export function nounOf(kind: string): string {
  return kind === 'views' ? 'shared view' : kind.replace(/s$/, '');
}

export function titleOf(kind: string): string {
  return `${nounOf(kind)}s`.replace(/^./, (first) => first.toUpperCase());
}

function rankOf(kind: string): number {
  return ORDER.includes(kind) ? ORDER.indexOf(kind) : ORDER.length + Number(kind === SETTINGS);
}

export function byKind(a: OfKind, b: OfKind): number {
  return rankOf(a.kind) - rankOf(b.kind);
}

export function groupedByKind<Item extends OfKind>(items: readonly Item[]): [kind: string, items: Item[]][] {
  const kinds = new Set([...items].sort(byKind).map(({ kind }) => kind));
  return [...kinds].map((kind) => [kind, items.filter((item) => item.kind === kind)]);
}

/** Such as "1 role, 98 settings". */
export function countedByKind(items: readonly OfKind[]): string {
  return groupedByKind(items)
    .map(([kind, { length }]) => counted(length, nounOf(kind)))
    .join(', ');
}
