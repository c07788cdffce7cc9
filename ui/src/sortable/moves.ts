/** Where an item stands: in which of a family's lists, and where in it. */
export interface Place {
  readonly list: number;
  readonly index: number;
}

/** Lists whose items can move between them. Most families have one list. */
export interface Family {
  /** Unique on the page. */
  readonly id: string;
  readonly lists: readonly { readonly label: string; readonly size: number }[];
  /** `to` is where the item stands afterwards. */
  readonly onMove: (from: Place, to: Place) => void;
}

export function moved<Item>(lists: readonly (readonly Item[])[], from: Place, to: Place): Item[][] {
  const next = lists.map((list) => [...list]);
  next[to.list]?.splice(to.index, 0, ...(next[from.list]?.splice(from.index, 1) ?? []));
  return next;
}

/** One step up or down. Past the end of a list comes the next list, and past the last one, nothing. */
export function stepFrom({ lists }: Family, { list, index }: Place, step: 1 | -1): Place | undefined {
  if (index + step >= 0 && index + step < (lists[list]?.size ?? 0)) return { list, index: index + step };
  const next = lists[list + step];
  return next && { list: list + step, index: step === 1 ? 0 : next.size };
}

/** Where an item ends up that is dropped in the gap before `gap`. Nothing if that is where it is. */
export function landing(from: Place, gap: Place): Place | undefined {
  if (from.list !== gap.list) return gap;
  const index = gap.index > from.index ? gap.index - 1 : gap.index;
  return index === from.index ? undefined : { list: gap.list, index };
}

/** For a screen reader, such as "2 of 5 in Contact". */
export function placeWords({ lists }: Family, from: Place, to: Place): string {
  const { label = '', size = 0 } = lists[to.list] ?? {};
  return `${to.index + 1} of ${from.list === to.list ? size : size + 1} in ${label}`;
}
