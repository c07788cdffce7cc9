import { z } from 'zod';
import type { HomeSession } from '../../../../db/home.js';
import { join, raw, type Sql, sql } from '../../../../db/sql.js';
import { Problem, quote } from '../../../../query/problem.js';
import { pageSize } from './list-results.js';
import { presentRun } from './present-run.js';
import type { RunAccess } from './run-access.js';
import type { RunList, RunParameters } from './run-schemas.js';
import { type RunRow, selectRuns } from './run-table.js';

/** A request for approval is not stored separately: it is a run whose `approval` is set, with the same ID. */
export type Kind = 'run' | 'approval';

export async function findRun(session: HomeSession, { visible }: RunAccess, id: string, kind: Kind): Promise<RunRow> {
  const [run] = z.uuid().safeParse(id).success ? await selectRuns(session, sql`r.id = ${id} AND ${visible}`) : [];
  if (run && (kind === 'run' || run.approval)) return run;
  throw new Problem(404, `unknown_${kind}`, `There is no ${kind === 'run' ? 'run' : 'request'} ${quote(id)}.`, {
    hint: 'If you saw it earlier, its action may have changed or may need mending. An administrator can tell.',
  });
}

/** Newest first. */
export async function listRuns(
  session: HomeSession,
  access: RunAccess,
  { resource, requested_by: by, cursor, per_page: perPage }: Omit<RunParameters, 'state'>,
  condition: Sql,
): Promise<RunList> {
  const size = pageSize(access.visit, perPage);
  const where = [condition, access.visible];
  if (resource !== undefined) where.push(sql`r.resource = ${resource}`);
  if (by) where.push(sql`r.requester_id ${raw(by === 'me' ? '=' : '<>')} ${access.visit.request.caller.id}`);
  if (cursor)
    where.push(sql`(r.created_at, r.id) < (SELECT created_at, id FROM backroom.action_runs WHERE id = ${cursor})`);
  const rows = await selectRuns(
    session,
    sql`${join(where, ' AND ')} ORDER BY r.created_at DESC, r.id DESC LIMIT ${size + 1}`,
  );
  const data = [];
  for (const row of rows.slice(0, size)) data.push(await presentRun(session, access, row));
  return { data, meta: { next_cursor: rows.length > size ? (data.at(-1)?.id ?? null) : null } };
}
