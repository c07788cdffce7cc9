import { allOf } from '../../catalog/resolve/predicate.js';
import type { ListPlan, StoredRow } from '../query-engine.js';
import type { LinkValue } from '../values/link.js';
import type { Crossing } from './crossings.js';
import { endsOf } from './hops.js';
import type { Localizer } from './localizer.js';

/** One piece of work on plans that may cross. */
export interface Reading {
  readonly localizer: Localizer;
  /** Answers any plan, wherever its relations lead. */
  list(plan: ListPlan): Promise<StoredRow[]>;
}

/** A row behind a crossing, with one of `values` for each that is wanted. */
export interface FarRow extends Pick<StoredRow, 'values' | 'missing'> {
  /** As the near side holds it. */
  readonly link: LinkValue;
}

/**
 * The rows that `links` lead to or, without those, all that are behind a crossing, by the identity of their link. It
 * takes one query, and refuses more than `most` rows.
 */
export async function farRows(
  reading: Reading,
  { hop, wanted }: Crossing,
  {
    links,
    most,
    partial,
  }: { readonly links?: readonly LinkValue[]; readonly most: number; readonly partial?: boolean },
): Promise<Map<string, FarRow>> {
  const { near, far } = endsOf(hop);
  const accepted = links && far.acceptAll(links);
  if (accepted?.length === 0) return new Map();
  const rows = await reading.list({
    resource: hop.target,
    where: allOf([accepted ? far.isAmong(accepted) : far.isSet, hop.scope]),
    columns: [...wanted.map(({ operand }) => operand), ...far.operands],
    order: [],
    offset: 0,
    limit: most + 1,
    partial,
  });
  if (rows.length > most) reading.localizer.refuse();
  return new Map(
    rows.flatMap(({ values, missing }) => {
      const held = far.read(values.slice(wanted.length));
      const link = held && near.accept(held);
      return link ? [[near.identity(link), { link, values: values.slice(0, wanted.length), missing }]] : [];
    }),
  );
}
