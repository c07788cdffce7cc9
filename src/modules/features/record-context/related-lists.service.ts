import { Injectable } from '@nestjs/common';
import type { Relation, Resource } from '../../../catalog/model.js';
import { allOf, type Predicate, through } from '../../../catalog/resolve/predicate.js';
import { membersOf } from '../../../catalog/resolve/properties.js';
import { hopThrough, targetRows } from '../../../catalog/resolve/rules.js';
import { decodeKey } from '../../../query/record-key.js';
import { Gate, resourceNamed, type Visit } from '../../core/access/gate.js';
import { keyCondition } from '../../core/reader/planning/record-keys.js';
import { Reader } from '../../core/reader/reader.js';
import { linkedFields } from '../../core/writer/values/editable.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import type { RelatedList } from './record-context-schemas.js';
import {
  declaredAs,
  filtersOfKind,
  filterByInverse,
  filterByKeys,
  filterByValues,
  holdAlike,
  inverseOf,
} from './related-filters.js';

/** Few enough to leave room, within the limits of a query, for the user's own conditions. */
const MOST_NAMED = { byValue: 1000, byGroup: 50 };

/** Expresses each to-many relation of a record as a plain filter, which every list, count and export understands. */
@Injectable()
export class RelatedListsService {
  constructor(
    private readonly gate: Gate,
    private readonly reader: Reader,
  ) {}

  list(request: RequestContext, name: string, asked: string): Promise<RelatedList[]> {
    return this.gate.enterResource(request, name, async (visit, resource) => {
      const { key } = await this.reader.lookup(visit, resource, asked, []);
      const lists: RelatedList[] = [];
      for (const [relation, member] of membersOf(resource, visit.context)) {
        if (member.kind !== 'relation' || member.relation.kind !== 'many') continue;
        const { target } = member;
        const turned = inverseOf(member.relation, resource);
        const inverse = declaredAs(turned, target, visit.context);
        const list = { relation, inverse: inverse?.name ?? null, complete: true };
        const { links } = member.relation;
        const [from, to] = [linkedFields(resource, links, 'from'), linkedFields(target, links, 'to')];
        const ofKind = filtersOfKind(member.relation, target, visit.context);
        // Across databases or stores, a filter by the link's values needs no inverse and asks one side alone.
        const byValues =
          !member.relation.through && (resource.external ?? links.every(({ ends }) => ends && holdAlike(ends)));
        if (byValues && from && to && (resource.external ?? ![...from, ...to].some(({ transform }) => transform))) {
          const fields = from.map((field) => [field.name]);
          const { values } = await this.reader.lookup(visit, resource, key, fields);
          const held = from.map((field) => values[field.name] ?? null);
          lists.push({ ...list, filter_group: filterByValues(to, held) });
        } else if (inverse && ofKind) {
          const { conditional, expressions } = filterByInverse(resource, key, inverse);
          lists.push({ ...list, filter_group: { conditional, expressions: [...expressions, ...ofKind] } });
        } else if (target.key.length > 0) {
          const among = targetRows(member.relation, target, visit.context);
          lists.push({ ...list, ...(await this.byKeys(visit, target, turned, key, among)) });
        }
      }
      return lists;
    });
  }

  /**
   * An entity may declare a relation on one side only. No filter can then follow it back, so the filter lists the
   * related keys.
   */
  private async byKeys(
    visit: Visit,
    target: Resource,
    turned: Relation,
    key: string,
    among: Predicate,
  ): Promise<Pick<RelatedList, 'filter_group' | 'complete'>> {
    const owner = resourceNamed(turned.target, visit.context);
    const linked = through([hopThrough(turned, owner, visit.context)], keyCondition(owner, key));
    const listing = (await this.reader.listing(visit, target, { fields: [] })).narrowed(allOf([among, linked]));
    const { byValue, byGroup } = MOST_NAMED;
    const most = target.key.length > 1 ? byGroup : Math.min(byValue, visit.context.limits.values);
    const rows = await listing.fetch({ limit: most + 1 });
    const keys = listing.show(rows.slice(0, most), {}).map((record) => decodeKey(record.key ?? '') ?? []);
    return { filter_group: filterByKeys(target, keys), complete: rows.length <= most };
  }
}
