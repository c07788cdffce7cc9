import type { HomeQueryable } from '../../../../db/home.js';
import { isoTime, join, raw, type Sql, sql } from '../../../../db/sql.js';
import type { RequestContext } from '../../../platform/http/request-context.js';
import { ProgressTable } from '../../../platform/jobs/progress-table.js';
import type { Action } from '../define/definition.js';
import type { ActionName } from '../define/find-action.js';
import type { Input } from '../define/form.js';
import type { Idempotency } from './idempotency.js';
import { OUTCOMES, type Result } from './results.js';
import type { Run } from './run-schemas.js';

type Simple = NonNullable<Action['simple']>;

export interface RunRow extends ActionName, Readonly<Record<'total' | Result['status'], number>> {
  readonly id: string;
  readonly input: Input;
  /** Those of a simple action, when it was asked for. */
  readonly revision: string | null;
  readonly sets: Simple['set'] | null;
  readonly reason: string | null;
  readonly requester_id: string;
  readonly requester: string;
  readonly request_id: string;
  readonly address: string | null;
  readonly credential: RequestContext['credential'] | null;
  readonly state: Run['state'];
  readonly error: string | null;
  /** The number of the last target that was done. */
  readonly position: number;
  /** The first target's key, as PostgreSQL prints its parts. */
  readonly first_key: readonly string[] | null;
  readonly approval: NonNullable<Run['approval']>['state'] | null;
  readonly expires_at: string | null;
  readonly decider_id: string | null;
  readonly decider: string | null;
  readonly decided_at: string | null;
  readonly comment: string | null;
  readonly created_at: string;
  readonly finished_at: string | null;
}

const MOST_FAILURES = 100;

export const RUNS = new ProgressTable({
  table: 'action_runs',
  alias: 'r',
  heartbeat: 'moved_at',
  kept: { days: 30, after: 'finished_at' },
});

export const ACTIVE = raw(`r.state IN ('queued', 'running')`);
export const AWAITING = raw(`(r.approval = 'pending' AND r.expires_at > now())`);
/** A request counts as expired as soon as its time is up, although a job records that only later. */
export const OVERDUE = raw(`(r.approval = 'pending' AND r.expires_at <= now())`);
export const STATE = sql`CASE WHEN ${OVERDUE} THEN 'expired' ELSE r.state END`;
export const APPROVAL = sql`CASE WHEN ${OVERDUE} THEN 'expired' ELSE r.approval END`;

/** Selects a `RunRow` for the run `r`. */
const RUN_COLUMNS = sql`r.id, r.resource, r.action, r.input, r.reason, r.requester_id, r.requester, r.request_id,
  r.address, r.error, r.position, r.total, r.succeeded, r.refused, r.skipped, r.failed, r.decider_id, r.decider,
  (SELECT key FROM backroom.action_targets WHERE run_id = r.id AND n = 1) AS first_key,
  r.credential, r.revision, r.sets, r.comment, ${STATE} AS state, ${APPROVAL} AS approval,
  ${join(['expires_at', 'decided_at', 'created_at'].map((name) => sql`${isoTime(`r.${name}`)} AS ${raw(name)}`))},
  CASE WHEN ${OVERDUE} THEN ${isoTime('r.expires_at')} ELSE ${isoTime('r.finished_at')} END AS finished_at`;

export function selectRuns(home: HomeQueryable, rest: Sql): Promise<RunRow[]> {
  return home.query(sql`SELECT ${RUN_COLUMNS} FROM backroom.action_runs r WHERE ${rest}`);
}

/** Gives the runs that it changed, as they are now. */
export function updateRuns(home: HomeQueryable, set: Sql, where: Sql): Promise<RunRow[]> {
  return RUNS.advance(home, set, where, RUN_COLUMNS);
}

export function ended(state: Run['state']): Sql {
  return sql`state = ${state}, finished_at = clock_timestamp()`;
}

/** Gives nothing if the requester already has a run under this key. */
export async function insertRun(
  home: HomeQueryable,
  { caller, credential, requestId, address }: RequestContext,
  run: ActionName & Idempotency & { readonly input: Input; readonly reason?: string; readonly simple?: Simple },
): Promise<string | undefined> {
  const [row] = await home.query<{ id: string }>(sql`
    INSERT INTO backroom.action_runs
      (resource, action, input, reason, requester_id, requester, request_id, address, idempotency_key, fingerprint,
        credential, revision, sets)
    VALUES (${run.resource}, ${run.action}, ${JSON.stringify(run.input)}, ${run.reason || null}, ${caller.id},
      ${caller.email}, ${requestId}, ${address ?? null}, ${run.key ?? null}, ${run.fingerprint},
      ${credential ? JSON.stringify(credential) : null}, ${run.simple?.revision ?? null},
      ${run.simple ? JSON.stringify(run.simple.set) : null})
    ON CONFLICT (requester_id, idempotency_key) DO NOTHING RETURNING id`);
  return row?.id;
}

/** Completes a new run once its targets are frozen. With `hours`, it waits that long for an approval. */
export async function openRun(
  home: HomeQueryable,
  id: string,
  count: number,
  skipped: number,
  hours: number | null,
): Promise<RunRow> {
  const waiting = sql`state = 'awaiting_approval', approval = 'pending', expires_at = now() + ${hours} * interval '1 hour'`;
  const set = [sql`total = ${count + skipped}, skipped = ${skipped}`, ...(hours === null ? [] : [waiting])];
  const [run] = await updateRuns(home, join(set), sql`id = ${id}`);
  return run as RunRow;
}

export function pendingOf(run: Progress): number {
  return OUTCOMES.reduce((left, status) => left - run[status], run.total);
}

/** The name under which a batch claims its run. */
export const claimOn = (id: string): string => `run ${id.toLowerCase()}`;

/** How far a run has come. */
export type Progress = Pick<RunRow, 'id' | 'state' | 'error' | 'position' | 'total' | Result['status']>;

export function progressOf({
  id,
  state,
  error,
  position,
  total,
  succeeded,
  refused,
  skipped,
  failed,
}: Progress): Progress {
  return { id, state, error, position, total, succeeded, refused, skipped, failed };
}

/** Counts a batch's results, and ends the run if they were its last. */
export function progressAfter(run: Progress, results: readonly Result[]): Progress {
  const next = { ...progressOf(run), position: run.position + results.length };
  for (const { status } of results) next[status]++;
  if (pendingOf(next) <= 0) return { ...next, state: 'done' };
  // An outside service that is down must not be called a million times.
  const isHopeless = next.failed >= MOST_FAILURES && next.failed > next.position / 2;
  return isHopeless
    ? { ...next, state: 'failed', error: 'The action failed on most records.' }
    : { ...next, state: 'running' };
}

export async function saveProgress(home: HomeQueryable, progress: Progress): Promise<void> {
  const { id, state, error, position } = progress;
  const set = [
    ...OUTCOMES.map((name) => sql`${raw(name)} = ${progress[name]}`),
    state === 'running' ? sql`state = 'running'` : sql`${ended(state)}, error = ${error}`,
    sql`position = ${position}, tries = 0`,
  ];
  await RUNS.advance(home, join(set), sql`id = ${id}`);
}

/**
 * Counts one more attempt since the run last made progress, in a commit of its own. Undefined if another worker holds
 * the run.
 */
export async function countTry(home: HomeQueryable, id: string): Promise<number | undefined> {
  const [row] = await home.query<{ tries: number }>(sql`
    UPDATE backroom.action_runs SET tries = tries + 1
    WHERE id = (SELECT id FROM backroom.action_runs WHERE id = ${id} FOR UPDATE SKIP LOCKED) RETURNING tries`);
  return row?.tries;
}
