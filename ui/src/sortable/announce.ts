import { flushSync } from 'react-dom';
import { createStore } from '../browser/store';
import { type Family, type Place, placeWords } from './moves';

/** What the area's live region says. */
export const announcement = createStore('');

export const listId = ({ id }: Family, list: number): string => `${id}-${list}`;
export const handleId = (family: Family, { list, index }: Place): string => `${listId(family, list)}-${index}`;

/** The focus goes with the item, whose element may be another one by then. */
export function moveItem(family: Family, label: string, from: Place, to: Place): void {
  flushSync(() => family.onMove(from, to));
  document.getElementById(handleId(family, to))?.focus();
  announcement.set(`${label} is now ${placeWords(family, from, to)}.`);
}

/** The focus goes to the item that takes its place, else to the one before, else to the empty list. */
export function removeItem(family: Family, label: string, { list, index }: Place, remove: () => void): void {
  flushSync(remove);
  const heirs = [handleId(family, { list, index }), handleId(family, { list, index: index - 1 }), listId(family, list)];
  heirs
    .map((id) => document.getElementById(id))
    .find(Boolean)
    ?.focus();
  announcement.set(`${label} was removed from ${family.lists[list]?.label}.`);
}
