import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Home } from '../../../db/home.js';
import { EMPTY, type Sql, sql } from '../../../db/sql.js';
import { Problem } from '../../../query/problem.js';
import type { Effect } from '../../core/pending/effect.js';
import { PendingWrites } from '../../core/pending/pending-writes.js';
import type { WriteTransaction } from '../../core/writer/write-transaction.js';
import { ProgressTable } from '../../platform/jobs/progress-table.js';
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

const POLL_MS = 250;
const IMPORTS = new ProgressTable({
  table: 'imports',
  alias: 'imports',
  heartbeat: 'beat_at',
  kept: { days: 7, after: 'started_at' },
});
/** Whether the instance that ran the import has died, which also rolled back its transaction. */
const IS_SILENT = sql`(imports.state = 'running' AND ${IMPORTS.silentFor(120)})`;

interface Saved extends ImportName {
  readonly rows: number;
  readonly result: ImportRun['result'];
}

const isThis = ({ id, userId }: ImportName): Sql => sql`user_id = ${userId} AND id = ${id}`;
const claimOn = ({ id, userId }: ImportName): string => `import ${userId} ${id.toLowerCase()}`;

/** An import that has a result is never run again. One that has `failed` with a result may have been saved. */
const SAVED: Effect<Saved, boolean> = {
  name: 'import_saved',
  async apply(home, saved) {
    const set = sql`state = 'done', rows = ${saved.rows}, rows_done = ${saved.rows}, result = ${JSON.stringify(saved.result)}`;
    return (await IMPORTS.advance(home, set, sql`${isThis(saved)} AND result IS NULL`)).length > 0;
  },
  applyUnknown: (home, saved) =>
    IMPORTS.advance(home, sql`state = 'failed', result = ${JSON.stringify(saved.result)}`, isThis(saved)),
};

/** Imports and how far they have come, for any instance to read. */
@Injectable()
export class ImportTable implements OnModuleInit {
  constructor(
    private readonly home: Home,
    private readonly pending: PendingWrites,
  ) {}

  onModuleInit(): void {
    this.pending.register(SAVED);
  }

  /** Brings the run's row up to date, if an earlier try was cut off on a source apart. */
  async settle(run: ImportName): Promise<void> {
    await this.pending.release(claimOn(run));
  }

  /** In one database, `finish` alone keeps two tries from both committing. Apart, it would find that out too late. */
  async claim(transaction: WriteTransaction, run: ImportName): Promise<void> {
    if (!this.pending.arePossible) return;
    await transaction.claim(claimOn(run));
    const saved = await transaction.home.query(
      sql`SELECT FROM backroom.imports WHERE ${isThis(run)} AND result IS NOT NULL`,
    );
    if (saved.length > 0) throw repeated();
  }

  /** Keeps the run's row up to date while `work` moves `progress` along. */
  async follow<T>(run: ImportName, dryRun: boolean, work: (progress: Progress) => Promise<T>): Promise<T> {
    await this.start(run, dryRun);
    const progress: Progress = { rows: null, done: 0 };
    return IMPORTS.track(
      this.home,
      sql`user_id = ${run.userId} AND id = ${run.id} AND state = 'running'`,
      () => sql`rows = ${progress.rows}, rows_done = ${progress.done}`,
      (succeeded) => sql`state = ${succeeded ? 'done' : 'failed'}`,
      () => work(progress),
    );
  }

  /** In the import's own transaction, so that `done` is true exactly when the records are saved. */
  async finish(
    transaction: WriteTransaction,
    run: ImportName,
    rows: number,
    result: ImportRun['result'],
  ): Promise<void> {
    if ((await transaction.onCommit(SAVED, { ...run, rows, result })) === false) throw repeated();
  }

  /** Waits while a real import with this id is running. */
  async untilEnded({ id, userId, resource }: ImportName, signal: AbortSignal): Promise<void> {
    for (;;) {
      const [run] = await this.list(userId, resource, id);
      if (run?.state !== 'running' || run.dry_run) return;
      await sleep(POLL_MS);
      signal.throwIfAborted();
    }
  }

  async list(userId: string, resource: string, id?: string): Promise<ImportRun[]> {
    const runs = await this.home.query<Omit<ImportRun, 'started_at'> & { started_at: Date }>(sql`
      SELECT id, dry_run, CASE WHEN ${IS_SILENT} THEN 'failed' ELSE state END AS state, rows, rows_done, result, started_at
      FROM backroom.imports WHERE user_id = ${userId} AND resource = ${resource} ${id ? sql`AND id = ${id}` : EMPTY}
      ORDER BY started_at DESC LIMIT 20`);
    return runs.map((run) => ({ ...run, started_at: run.started_at.toISOString() }));
  }

  private async start({ id, userId, resource }: ImportName, dryRun: boolean): Promise<void> {
    await this.home.query(IMPORTS.removeOld());
    const started = await this.home.query(sql`
      INSERT INTO backroom.imports (user_id, id, resource, dry_run) VALUES (${userId}, ${id}, ${resource}, ${dryRun})
      ON CONFLICT (user_id, id) DO UPDATE
        SET (resource, dry_run, state, rows, rows_done, started_at, beat_at) = (${resource}, ${dryRun}, DEFAULT, NULL, 0, now(), now())
        WHERE (imports.state = 'failed' AND imports.result IS NULL) OR ${IS_SILENT} OR (imports.dry_run AND imports.state = 'done')
      RETURNING id`);
    if (started.length === 0) throw repeated();
  }
}

function repeated(): Problem {
  return new Problem(409, 'import_repeated', 'An import with this `id` is running, or is done already.', {
    pointer: '/id',
  });
}
