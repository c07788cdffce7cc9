import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Home } from '../../../../db/home.js';
import { sql } from '../../../../db/sql.js';
import { AuditLog } from '../../../core/audit/audit-log.js';
import { CatalogService } from '../../../core/catalog/catalog.service.js';
import { Jobs } from '../../../platform/jobs/jobs.js';
import { runEvent } from './run-events.js';
import { ACTIVE, OVERDUE, RUNS, updateRuns } from './run-table.js';
import { Runner, UPKEEP } from './runner.js';

const EVERY_SECONDS = 5;
const DAY_SECONDS = 86_400;

/** Resumes runs whose worker died, records expiries, and removes old runs. Their events stay in the audit log. */
@Injectable()
export class RunUpkeep implements OnModuleInit {
  constructor(
    private readonly home: Home,
    private readonly runner: Runner,
    private readonly catalog: CatalogService,
    private readonly audit: AuditLog,
    private readonly jobs: Jobs,
  ) {}

  onModuleInit(): void {
    this.jobs.repeat('action_upkeep', EVERY_SECONDS, () => this.sweep());
  }

  async sweep(): Promise<void> {
    await this.resume();
    await this.expire();
    await this.home.query(sql`
      WITH old AS (${RUNS.removeOld(200)})
      DELETE FROM backroom.action_targets WHERE run_id IN (SELECT id FROM old)`);
  }

  private async resume(): Promise<void> {
    const stalled = await this.home.query<{ id: string; abandoned: boolean }>(sql`
      SELECT id, ${RUNS.silentFor(DAY_SECONDS)} AS abandoned FROM backroom.action_runs r
      WHERE finished_at IS NULL AND ${ACTIVE} AND ${RUNS.silentFor(2)} ORDER BY moved_at LIMIT 100`);
    for (const { id, abandoned } of stalled) {
      await (abandoned ? this.runner.fail(id, 'No server took the run further for a day.') : this.runner.queue(id));
    }
  }

  private expire(): Promise<void> {
    return this.home.transaction('READ WRITE', UPKEEP, async (session) => {
      const set = sql`state = 'expired', approval = 'expired', finished_at = expires_at`;
      for (const run of await updateRuns(session, set, OVERDUE)) {
        const resource = this.catalog.current.resources.get(run.resource);
        const event = await runEvent(session, 'approval.expire', run, resource, { reason: null });
        await this.audit.record(session, { requestId: run.request_id }, event);
      }
    });
  }
}
