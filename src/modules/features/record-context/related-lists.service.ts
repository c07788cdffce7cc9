import { Injectable } from '@nestjs/common';
import { decodeKey } from '../../../query/record-key.js';
import { Gate, type Visit } from '../../core/access/gate.js';
import { Reader } from '../../core/reader/reader.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import type { RelatedList } from './record-context-schemas.js';
import { filterByKeys } from './related-filters.js';
import { type Tie, tiesOf, tyingFields } from './ties.js';

/** Few enough to leave room, within the limits of a query, for the user's own conditions. */
const MOST_NAMED = { byValue: 1000, byGroup: 50 };

/** Expresses each to-many relation of a record as a plain filter, which every list, count and export understands. */
@Injectable()
export class RelatedListsService {
  constructor(
    private readonly gate: Gate,
    private readonly reader: Reader,
  ) {}

  list(request: RequestContext, name: string, key: string, only?: string): Promise<RelatedList[]> {
    return this.gate.enterResource(request, name, async (visit, resource) => {
      const fields = tyingFields(resource, visit.context).map((field) => [field]);
      const record = await this.reader.lookup(visit, resource, key, fields);
      const lists: RelatedList[] = [];
      for (const tie of tiesOf(resource, record, visit.context, only)) {
        const { relation, inverse, filter } = tie;
        const rows = filter ? { complete: true, filter_group: filter } : await this.byKeys(visit, tie);
        lists.push({ relation: relation.name, inverse, ...rows });
      }
      return lists;
    });
  }

  /** Where no filter can follow the relation back, the filter lists the related keys. */
  private async byKeys(visit: Visit, { target, rest }: Tie): Promise<Pick<RelatedList, 'filter_group' | 'complete'>> {
    const listing = (await this.reader.listing(visit, target, { fields: [] })).narrowed(rest);
    const { byValue, byGroup } = MOST_NAMED;
    const most = target.key.length > 1 ? byGroup : Math.min(byValue, visit.context.limits.values);
    const rows = await listing.fetch({ limit: most + 1 });
    const keys = listing.show(rows.slice(0, most), {}).map((record) => decodeKey(record.key ?? '') ?? []);
    return { complete: rows.length <= most, filter_group: filterByKeys(target, keys) };
  }
}
