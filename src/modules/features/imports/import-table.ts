import { Injectable } from '@nestjs/common';
import { Database, type Queryable } from '../../../db/database.js';
import { EMPTY, sql } from '../../../db/sql.js';
import { Problem } from '../../../query/problem.js';
import type { ImportRun } from './import-schemas.js';

export interface ImportName {
  readonly id: string;
  readonly userId: string;
  readonly resource: string;
}

export interface Progress {
  rows: number | null;
  done: number;
}

const BEAT_MS = 500;
/** Whether the instance that ran it has died. Its transaction went with it. */
const IS_SILENT = sql`(imports.state = 'running' AND imports.beat_at < now() - interval '2 minutes')`;

/** Imports and how far they have come, for any instance to read. */
@Injectable()
export class ImportTable {
  constructor(private readonly database: Database) {}

  /** Keeps the run's row up to date while `work` moves `progress` along. */
  async follow<T>(run: ImportName, dryRun: boolean, work: (progress: Progress) => Promise<T>): Promise<T> {
    await this.start(run, dryRun);
    const progress: Progress = { rows: null, done: 0 };
    const save = (state: ImportRun['state']): Promise<unknown> =>
      this.database
        .query(
          sql`UPDATE backroom.imports SET state = ${state}, rows = ${progress.rows}, rows_done = ${progress.done}, beat_at = now()
            WHERE user_id = ${run.userId} AND id = ${run.id} AND state = 'running'`,
        )
        // Progress is a courtesy. Whatever fails here fails the import's own statements too.
        .catch(() => undefined);
    // Never awaited by the import, which holds a connection and must not wait for a second.
    let saving: Promise<unknown> | undefined;
    const timer = setInterval(() => void (saving ??= save('running').finally(() => (saving = undefined))), BEAT_MS);
    let state: ImportRun['state'] = 'failed';
    try {
      const result = await work(progress);
      state = 'done';
      return result;
    } finally {
      clearInterval(timer);
      await saving;
      await save(state);
    }
  }

  /** In the import's own transaction, so that `done` is true exactly when the records are saved. */
  async finish(
    transaction: Queryable,
    { id, userId }: ImportName,
    rows: number,
    result: ImportRun['result'],
  ): Promise<void> {
    const finished = await transaction.query(sql`
      UPDATE backroom.imports SET state = 'done', rows = ${rows}, rows_done = ${rows}, result = ${JSON.stringify(result)}
      WHERE user_id = ${userId} AND id = ${id} AND state <> 'done' RETURNING id`);
    if (finished.length === 0) throw repeated();
  }

  async list(userId: string, resource: string, id?: string): Promise<ImportRun[]> {
    const runs = await this.database.query<Omit<ImportRun, 'started_at'> & { started_at: Date }>(sql`
      SELECT id, dry_run, CASE WHEN ${IS_SILENT} THEN 'failed' ELSE state END AS state, rows, rows_done, result, started_at
      FROM backroom.imports WHERE user_id = ${userId} AND resource = ${resource} ${id ? sql`AND id = ${id}` : EMPTY}
      ORDER BY started_at DESC LIMIT 20`);
    return runs.map((run) => ({ ...run, started_at: run.started_at.toISOString() }));
  }

  private async start({ id, userId, resource }: ImportName, dryRun: boolean): Promise<void> {
    await this.database.query(sql`DELETE FROM backroom.imports WHERE started_at < now() - interval '7 days'`);
    const started = await this.database.query(sql`
      INSERT INTO backroom.imports (user_id, id, resource, dry_run) VALUES (${userId}, ${id}, ${resource}, ${dryRun})
      ON CONFLICT (user_id, id) DO UPDATE
        SET (resource, dry_run, state, rows, rows_done, started_at, beat_at) = (${resource}, ${dryRun}, DEFAULT, NULL, 0, now(), now())
        WHERE imports.state = 'failed' OR ${IS_SILENT} OR (imports.dry_run AND imports.state = 'done')
      RETURNING id`);
    if (started.length === 0) throw repeated();
  }
}

function repeated(): Problem {
  return new Problem(409, 'import_repeated', 'An import with this `id` is running, or is done already.', {
    pointer: '/id',
  });
}
