import { not, type Predicate } from '../../../catalog/resolve/predicate.js';
import type { SortValues } from '../../../catalog/resolve/selection.js';
import { attempt, Problem } from '../../../query/problem.js';
import type { FetchedRow, FetchOptions, Listing } from '../../core/reader/listing.js';
import { decodeCursor, encodeCursor, orderName } from '../../core/reader/planning/paging.js';
import { isUnreadable, keyCondition, recordNotFound } from '../../core/reader/planning/record-keys.js';

export type Side = 'previous' | 'next';

function invalidPlace(): Problem {
  return new Problem(400, 'invalid_cursor', 'The place is not one that this list gave.', {
    pointer: '/place',
    hint: 'Leave it out, to start from where the record is now.',
  });
}

function sortValuesAt(place: string, order: string, terms: number): SortValues {
  const cursor = attempt(() => decodeCursor(place, order, terms));
  if (cursor?.side !== 'after') throw invalidPlace();
  return cursor.position;
}

/** A list, seen from one record. A place is a keyset cursor, so it still works after the record has left the list. */
export class QueueWalk {
  /** The place that the caller sent. */
  readonly given: SortValues | undefined;
  private readonly order: string;
  private readonly itself: Predicate;

  constructor(
    readonly listing: Listing,
    private readonly key: string,
    place: string | undefined,
  ) {
    const { resource } = listing.selection;
    this.itself = keyCondition(resource, key);
    this.order = orderName(resource, listing.order);
    this.given = place === undefined ? undefined : sortValuesAt(place, this.order, listing.order.length);
  }

  placeOf(position: SortValues): string {
    return encodeCursor(this.order, { side: 'after', position });
  }

  /** The record's row if it is in the list, and the place to walk from. */
  async locate(): Promise<{ listed: FetchedRow | undefined; at: SortValues }> {
    const { listing, itself } = this;
    const listed = await this.first(listing.narrowed(itself));
    const at = this.given ?? (listed ?? (await this.first(listing.unfiltered().narrowed(itself))))?.sortValues;
    if (!at) throw recordNotFound(listing.selection.resource, this.key);
    return { listed, at };
  }

  beside(after: SortValues, side: Side): Promise<FetchedRow | undefined> {
    // An edit can move the record ahead of its old place, where it would be its own neighbour.
    return this.first(this.listing.narrowed(not(this.itself)), { after, backwards: side === 'previous' });
  }

  private async first(
    among: Listing,
    from?: Pick<FetchOptions, 'after' | 'backwards'>,
  ): Promise<FetchedRow | undefined> {
    const rows = await among.fetch({ ...from, limit: 1 }).catch((error: unknown) => {
      if (!isUnreadable(error)) throw error;
      throw from ? invalidPlace() : recordNotFound(among.selection.resource, this.key);
    });
    return rows[0];
  }
}
