import type { ReactNode } from 'react';
import type { FirstRows } from '../../../../src/ui-contract';
import { sortsOf } from '../../../../src/ui-contract';
import { withCuts, withUnavailable } from '../../api/left-out';
import { useResources } from '../../api/queries';
import type { Row } from '../../api/types';
import { allOf, NO_FILTER } from '../../filters/tree';
import { columnsOf } from '../../list/columns';
import { withZone } from '../../list/link-zone';
import { BLANK, queryOf } from '../../list/list-state';
import { writeAddress } from '../../list/list-url';
import { RecordsTable } from '../../list/records-table';
import { useTimeZone } from '../../session/time-zone';
import { formatCompact } from '../../values/numbers';
import { MissingPart } from '../state/missing-part';
import type { Origin } from '../state/use-queue';
import type { RecordRef } from '../state/use-record';
import type { Summary } from './summaries';

function originOf({ inverse, filter_group: tied, layout }: Summary, zone: string): Origin | undefined {
  if (!tied) return undefined;
  const state = withZone(
    { ...BLANK, filter: allOf(tied, layout?.filter_group ?? NO_FILTER), sort: sortsOf(layout?.sort) },
    zone,
  );
  const search = inverse === null ? '' : `?${writeAddress({ state })}`;
  return { list: { search, query: queryOf(state) } };
}

function Rows({ summary, list }: { readonly summary: Summary; readonly list: FirstRows }): ReactNode {
  const columns = columnsOf(useResources(), summary.target, list.columns);
  const zone = useTimeZone();
  const rows = (list.data as Row[]).map((row) => ({
    ...row,
    values: withUnavailable(withCuts(row), list.columns, list.unavailable_sources),
  }));
  return (
    <div className="list-frame" tabIndex={rows[0]?.key === null ? 0 : undefined}>
      <RecordsTable
        resource={summary.target}
        columns={columns.map((column) => ({ ...column, sortBy: undefined }))}
        rows={rows}
        sort={[]}
        onSort={() => undefined}
        origin={originOf(summary, zone)}
      />
    </div>
  );
}

/** The first rows of a related list, or why they could not be loaded. */
export function RelatedCard({
  record,
  summary,
  onOpen,
}: {
  readonly record: RecordRef;
  readonly summary: Summary;
  readonly onOpen: () => void;
}): ReactNode {
  const { label, count, list, error } = summary;
  return (
    <section className="related-card" aria-label={label}>
      <header className="record-heading">
        <h2 className="section-title clip">
          {label} {count && <span className="dim figures">{formatCompact(count)}</span>}
        </h2>
        <span className="grow" />
        <button
          type="button"
          className="quiet"
          aria-label={`See all ${label}`}
          data-opens={summary.relation.name}
          onClick={onOpen}
        >
          See all
        </button>
      </header>
      {error ? <MissingPart record={record} error={error} /> : list && <Rows summary={summary} list={list} />}
      {!error && count?.count === 0 && <p className="dim no-related">None</p>}
    </section>
  );
}
