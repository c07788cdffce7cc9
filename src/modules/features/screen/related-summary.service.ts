import { Injectable } from '@nestjs/common';
import { tableId } from '../../../catalog/introspect/schema.js';
import type { Resource } from '../../../catalog/model.js';
import { presentationOf } from '../../../catalog/resolve/presentation.js';
import type { Count } from '../../../query/aggregation.js';
import type { Query } from '../../../query/ast.js';
import { Problem } from '../../../query/problem.js';
import { Gate, resourceNamed, type Visit } from '../../core/access/gate.js';
import type { Listing } from '../../core/reader/listing.js';
import { encodeCursor, orderName } from '../../core/reader/planning/paging.js';
import { Reader } from '../../core/reader/reader.js';
import type { RelatedLayout } from '../layouts/model/layout-schemas.js';
import { pageLayoutOf } from '../layouts/parts/page-layout.js';
import { type Tie, tiesOf } from '../record-context/ties.js';
import { bothOf, type Subject } from './figures.js';
import type { ScreenAnswer } from './screen-answer.js';
import { currenciesOf, relatedColumns, withWayIn } from './screen-columns.js';
import type { FirstRows } from './screen-schemas.js';

const MOST_SHOWN = 4;
const FIRST_ROWS = 5;
/** A list that could not be counted cheaply may take a scan, so few are tried, and each only briefly. */
const MOST_UNCOUNTED = 4;
const STATEMENT_MS = { counted: 5000, uncounted: 1000 };
/** Leaves the caller connections for their next step. */
const AT_ONCE = 2;

type LaidOut = Tie & { readonly layout?: RelatedLayout };

/** A table that only pairs keys says nothing that the relation through it does not say better. */
function withoutBareJoins(ties: readonly LaidOut[]): LaidOut[] {
  const joins = new Set(ties.flatMap(({ relation: { through } }) => (through ? tableId(through.table) : [])));
  const isBare = ({ fields, relations }: Resource): boolean => {
    const links = [...relations.values()].flatMap((relation) => (relation.owning ? relation.links : []));
    return [...fields.values()].every(
      ({ source }) => source.kind === 'column' && links.some(({ from }) => from === source.column),
    );
  };
  return ties.filter(({ target, layout }) => layout ?? (!joins.has(tableId(target.table)) || !isBare(target)));
}

function laidOut(tie: Tie, layout: RelatedLayout | undefined): LaidOut {
  return { ...tie, layout, quickest: bothOf(tie.quickest, layout?.filter_group) };
}

/** Counts a record's related lists, and gives the first rows of the few that matter. */
@Injectable()
export class RelatedSummaryService {
  constructor(
    private readonly gate: Gate,
    private readonly reader: Reader,
  ) {}

  async summarise(
    visit: Visit,
    resource: Resource,
    subject: Subject,
    answer: Pick<ScreenAnswer, 'add' | 'fail'>,
  ): Promise<void> {
    const { related: chosen } = pageLayoutOf(visit, resource, ['related']);
    const ranked = [
      ...(chosen ?? []).map(({ relation }) => relation),
      ...presentationOf(resource, visit.context).related,
    ];
    const rank = ({ relation }: Tie): number => (ranked.indexOf(relation.name) + 1 || ranked.length + 1) - 1;
    const all = tiesOf(resource, subject.record, visit.context).map((tie) =>
      laidOut(
        tie,
        chosen?.find(({ relation }) => relation === tie.relation.name),
      ),
    );
    const ties = withoutBareJoins(all).sort((a, b) => rank(a) - rank(b));
    const counts = await this.countAll(visit, resource, ties, subject);
    answer.add({
      related: ties.map((tie) => ({
        ...{ relation: tie.relation.name, inverse: tie.inverse },
        ...{ filter_group: tie.filter ?? null, count: counts.get(tie) ?? null },
      })),
    });

    const uncounted = ties.filter((tie) => !counts.get(tie)).slice(0, MOST_UNCOUNTED);
    const wanted = ties.filter((tie) =>
      chosen ? tie.layout && counts.get(tie)?.count !== 0 : uncounted.includes(tie) || counts.get(tie)?.count,
    );
    let places = chosen?.length ?? MOST_SHOWN;
    const work = async (): Promise<void> => {
      for (let tie; places > 0 && (tie = wanted.shift());) {
        places--;
        const [{ name }, count] = [tie.relation, counts.get(tie)];
        const statementMs = Math.min(
          STATEMENT_MS[(count ?? chosen) ? 'counted' : 'uncounted'],
          visit.context.limits.statementMs,
        );
        try {
          const list = await this.gate.branch(visit, { statementMs }, (branch) =>
            this.firstRows(branch, resource.name, subject, tie, count),
          );
          if (list.data.length === 0) places++;
          answer.add({ lists: [list] });
        } catch (error) {
          visit.request.signal.throwIfAborted();
          // One that was not counted may well be empty. If it is only slow, whoever opens it waits for it.
          if (!count) places++;
          const isSlow = error instanceof Problem && error.code === 'statement_timeout';
          if (count || chosen || !isSlow) answer.fail('related', error, { relation: name });
        }
      }
    };
    await Promise.all(Array.from({ length: AT_ONCE }, work));
  }

  private async countAll(
    visit: Visit,
    resource: Resource,
    ties: readonly Tie[],
    { timeZone }: Subject,
  ): Promise<Map<Tie, Count | undefined>> {
    const queries = ties.map(({ target, quickest }) => ({
      resource: target,
      query: { filter_group: quickest, fields: [], time_zone: timeZone },
    }));
    const listings = await this.reader.listings(visit, queries);
    const lists = ties.flatMap((tie, at) => {
      const listing = listings[at]?.narrowed(tie.rest);
      return listing ? { tie, relation: tie.relation, listing } : [];
    });
    const counts = await this.reader.countRelated(visit, resource, lists);
    return new Map(lists.map(({ tie }, at) => [tie, counts[at]]));
  }

  private async firstRows(
    visit: Visit,
    owner: string,
    { record, timeZone }: Subject,
    { relation: { name: relation }, layout }: LaidOut,
    known: Count | undefined,
  ): Promise<FirstRows> {
    const { context } = visit;
    const [tie] = tiesOf(resourceNamed(owner, context), record, context, relation);
    if (!tie) return { relation, columns: [], data: [], count: { count: 0, accuracy: 'exact' } };
    const { target } = tie;
    const columns = layout?.columns?.length
      ? withWayIn([...new Set(layout.columns)], target)
      : relatedColumns(tie.relation, target, tie.inverse, context);
    const fields = [...columns, ...currenciesOf(target, columns, context)];
    const query: Query = {
      filter_group: laidOut(tie, layout).quickest,
      sort: layout?.sort,
      fields,
      previews: 'all',
      time_zone: timeZone,
    };
    const listing = (await this.reader.listing(visit, target, query)).narrowed(tie.rest);
    const fetched = await listing.fetch({ limit: FIRST_ROWS + 1, task: 'related', partial: true });
    const rows = fetched.slice(0, FIRST_ROWS);
    const count: Count =
      fetched.length > FIRST_ROWS
        ? await this.total(listing, relation, known)
        : { count: rows.length, accuracy: 'exact' };
    const order = orderName(target, listing.order);
    const data = (rows.length > 0 ? listing.show(rows, query) : []).map((shown, at) => ({
      ...shown,
      place: encodeCursor(order, { side: 'after', position: rows[at]?.sortValues ?? [] }),
    }));
    return { relation, columns, data, count, unavailable_sources: listing.unavailable(rows) };
  }

  private async total(listing: Listing, relation: string, known: Count | undefined): Promise<Count> {
    if (known?.accuracy === 'exact') return known;
    return listing.count([relation]).catch(() => known ?? { count: FIRST_ROWS + 1, accuracy: 'at_least' });
  }
}
