import { Injectable } from '@nestjs/common';
import type { Resource } from '../../../catalog/model.js';
import { Gate, type Visit } from '../../core/access/gate.js';
import type { FetchedRow } from '../../core/reader/listing.js';
import { Reader } from '../../core/reader/reader.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import { QueueWalk, type Side } from './queue-walk.js';
import type { Neighbours, NeighboursRequest } from './record-context-schemas.js';

type Queue = Omit<NeighboursRequest, 'sides'>;
type Standing = Omit<Neighbours, Side>;

/** Steps through a list one record at a time. */
@Injectable()
export class NeighboursService {
  constructor(
    private readonly gate: Gate,
    private readonly reader: Reader,
  ) {}

  find(request: RequestContext, name: string, key: string, asked: NeighboursRequest): Promise<Neighbours> {
    const { place, sides = ['previous', 'next'], ...query } = asked;
    return this.gate.enterResource(request, name, async (visit, resource) => {
      const walk = await this.start(visit, resource, key, { ...query, place });
      const { listed, previous, next, standing } = await this.lookAround(walk);
      const wanted = [sides.includes('previous') ? previous : undefined, sides.includes('next') ? next : undefined];
      // A place that the caller did not send holds the record's own sort values.
      const own = place !== undefined && asked.sides ? undefined : listed;
      const seen = [wanted[0], own, wanted[1]].filter((row) => row !== undefined);
      const records = seen.length > 0 ? walk.listing.show(seen, query) : [];
      if (seen.length === 0) walk.listing.showNone(query);
      const present = (row: FetchedRow | undefined): Neighbours['next'] =>
        row ? { key: records[seen.indexOf(row)]?.key ?? '', place: walk.placeOf(row.sortValues) } : null;
      return { ...standing, previous: present(wanted[0]), next: present(wanted[1]) };
    });
  }

  /** Where a record that the visit shows stands in a list. It names neither neighbour. */
  async standing(visit: Visit, resource: Resource, key: string, { place, ...query }: Queue): Promise<Standing> {
    const walk = await this.start(visit, resource, key, { ...query, place });
    const { standing } = await this.lookAround(walk);
    // The log keeps what the caller asked about the records. A saved list asks nothing new.
    if (query.search || query.filter_group?.expressions.length) walk.listing.showNone(query);
    return standing;
  }

  /** The record on one side. */
  async step(
    visit: Visit,
    resource: Resource,
    key: string,
    { place, ...query }: Queue,
    side: Side,
  ): Promise<Neighbours[Side]> {
    const walk = await this.start(visit, resource, key, { ...query, place });
    const row = await walk.beside(walk.given ?? (await walk.locate()).at, side);
    if (row) return { key: walk.listing.show([row], query)[0]?.key ?? '', place: walk.placeOf(row.sortValues) };
    walk.listing.showNone(query);
    return null;
  }

  private async start(visit: Visit, resource: Resource, key: string, { place, ...query }: Queue): Promise<QueueWalk> {
    return new QueueWalk(await this.reader.listing(visit, resource, { ...query, fields: [] }), key, place);
  }

  private async lookAround(
    walk: QueueWalk,
  ): Promise<Record<Side | 'listed', FetchedRow | undefined> & { standing: Standing }> {
    const { listed, at } = await walk.locate();
    const [previous, next] = [await walk.beside(at, 'previous'), await walk.beside(at, 'next')];
    const standing = {
      listed: listed !== undefined,
      place: walk.placeOf(at),
      has_previous: previous !== undefined,
      has_next: next !== undefined,
    };
    return { listed, previous, next, standing };
  }
}
