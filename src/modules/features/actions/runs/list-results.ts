import type { HomeSession } from '../../../../db/home.js';
import { EMPTY, sql } from '../../../../db/sql.js';
import { limitExceeded } from '../../../../query/limits.js';
import { encodeKey } from '../../../../query/record-key.js';
import type { Visit } from '../../../core/access/gate.js';
import { keyFrom } from '../../../core/reader/planning/record-keys.js';
import { watchedBy } from '../define/find-action.js';
import { visibleTargets, type RunAccess, subjectOf } from './run-access.js';
import type { ResultList, ResultParameters } from './run-schemas.js';
import type { RunRow } from './run-table.js';

interface Row extends Pick<ResultList['data'][number], 'status' | 'code' | 'message'> {
  readonly n: number;
  /** The target's number among those that this caller sees, so that a cursor reveals nothing about the others. */
  readonly place: number;
  readonly key: string[] | null;
  readonly named: string | null;
}

const PER_PAGE = 25;

export function pageSize({ context: { limits } }: Visit, asked = Math.min(PER_PAGE, limits.perPage)): number {
  if (asked <= limits.perPage) return asked;
  throw limitExceeded('perPage', `A page holds ${limits.perPage} entries at most.`);
}

/** One page of a run's records, in the order that they are done. */
export async function listResults(
  session: HomeSession,
  access: RunAccess,
  run: RunRow,
  asked: ResultParameters,
): Promise<ResultList> {
  const { visit, targets } = access;
  const { resource, action } = subjectOf(access, run);
  const size = pageSize(visit, asked.per_page);
  const where = visibleTargets(visit, run, resource);
  const rows =
    resource && where
      ? sql`SELECT target.*, row_number() OVER (ORDER BY target.n) AS place FROM ${await targets.matching(session, visit, run.id, resource, where)} target`
      : sql`SELECT *, n AS place FROM backroom.action_targets WHERE run_id = ${run.id}`;
  const found = await session.query<Row>(sql`
    SELECT n, place::integer, key, named, coalesce(status, 'pending') AS status, code, message FROM (${rows}) t
    WHERE place > ${asked.cursor ?? 0} ${asked.status ? sql`AND coalesce(status, 'pending') = ${asked.status}` : EMPTY}
    ORDER BY t.place LIMIT ${size + 1}`);
  const page = found.slice(0, size);
  const keyOf = ({ named, key }: Row): string =>
    named ?? (resource ? keyFrom(resource, key ?? []) : encodeKey(key ?? []));
  const labels = await targets
    .labeller(session, visit, { run: run.id })
    .labels(resource, page.filter(({ code }) => code !== 'unknown_record').map(keyOf));
  const isWaiting = run.approval === 'pending' && resource && action;
  const same = isWaiting
    ? await targets.unchanged(
        session,
        visit,
        run.id,
        watchedBy({ resource, action }),
        page.map(({ n }) => n),
      )
    : undefined;
  const data = page.map((row) => {
    const { status, code, message } = row;
    const changed = same ? status === 'pending' && !same.has(row.n) : code === 'changed';
    return { key: keyOf(row), label: labels.get(keyOf(row)) ?? null, status, code, message, changed };
  });
  return { data, meta: { next_cursor: found.length > size ? String(page.at(-1)?.place) : null } };
}
