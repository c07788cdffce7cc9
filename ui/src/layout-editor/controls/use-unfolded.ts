import { useState } from 'react';

export interface Unfolded<Item> {
  readonly has: (index: number) => boolean;
  readonly set: (index: number, isOpen: boolean) => void;
  /** Call with the same items in another order, or with fewer, so that each stays as it was. */
  readonly follow: (next: readonly Item[]) => void;
}

/** Which items of a list are open. They are known by their places, since all else about them can be edited. */
export function useUnfolded<Item>(items: readonly Item[], atFirst: boolean): Unfolded<Item> {
  const [chosen, setChosen] = useState<ReadonlyMap<number, boolean>>(new Map());
  const has = (index: number): boolean => chosen.get(index) ?? atFirst;
  return {
    has,
    set: (index, isOpen) => setChosen(new Map(chosen).set(index, isOpen)),
    follow: (next) => setChosen(new Map(next.map((item, index) => [index, has(items.indexOf(item))]))),
  };
}
