import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { Injectable } from '@nestjs/common';
import type { Resource } from '../../../catalog/model.js';
import { Home } from '../../../db/home.js';
import { Problem } from '../../../query/problem.js';
import { Gate, resourceNamed, type Visit } from '../../core/access/gate.js';
import { requireRight } from '../../core/access/rights.js';
import { AuditLog } from '../../core/audit/audit-log.js';
import { earlierOutcome } from '../../core/saves/idempotency.js';
import { requireChangeable } from '../../core/writer/values/editable.js';
import type { WriteTransaction } from '../../core/writer/write-transaction.js';
import { MOST_REFUSALS, type WriteOptions, Writer } from '../../core/writer/writer.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import { Settings } from '../../platform/settings/settings.js';
import { EarlierBatches } from './earlier-batches.js';
import { FileLimiter } from './file-limiter.js';
import { type Upload, withUpload } from './file/upload.js';
import { Findings } from './findings.js';
import type { ImportOptions, ImportReport, ImportRun, RowChange } from './import-schemas.js';
import { type ImportName, ImportTable, type Progress } from './import-table.js';
import { type ImportPlan, planImport } from './plan-import.js';
import { changedSinceCheck, type Counts, refusal, reportOf, reportOfSaved } from './report.js';
import { retryWhenBusy } from './retry-when-busy.js';
import { writeRows } from './write-rows.js';

interface Job {
  readonly run: ImportName;
  readonly upload: Upload;
  readonly options: ImportOptions;
  readonly progress: Progress;
  /** Set if the request repeats one that has been carried out. */
  readonly saved?: Counts;
}

@Injectable()
export class ImportsService {
  constructor(
    private readonly gate: Gate,
    private readonly writer: Writer,
    private readonly runs: ImportTable,
    private readonly limiter: FileLimiter,
    private readonly audit: AuditLog,
    private readonly home: Home,
    private readonly settings: Settings,
  ) {}

  async import(
    request: RequestContext,
    name: string,
    body: IncomingMessage,
    options: ImportOptions,
  ): Promise<ImportReport> {
    // Rights are checked before the upload, so that a refusal is quick, and again after it, since an upload can be
    // slow.
    await this.gate.enter(request, (visit) => this.allowed(visit, name));
    const run = { id: options.id ?? randomUUID(), userId: request.caller.id, resource: name };
    return withUpload(body, this.settings.limits.importBytes, async (upload) => {
      const work = (progress: Progress, saved?: Counts): Promise<ImportReport> =>
        this.limiter.run(request, () =>
          this.gate.enterWithLatestSchema(request, (visit) =>
            this.apply(visit, this.allowed(visit, name), { run, upload, options, progress, saved }),
          ),
        );
      await this.runs.settle(run);
      if (request.submission && !options.dry_run) {
        // If the first answer was lost, the import may be done, or be about to end.
        await this.runs.untilEnded(run, request.signal);
        const earlier = await earlierOutcome(this.home, request, upload.sha256);
        if (earlier) return work({ rows: null, done: 0 }, earlier.outcome as Counts);
      }
      return this.runs.follow(run, options.dry_run ?? false, work);
    });
  }

  list(request: RequestContext, name: string, id?: string): Promise<ImportRun[]> {
    return this.gate.enter(request, ({ context }) =>
      this.runs.list(request.caller.id, resourceNamed(name, context).name, id),
    );
  }

  private allowed(visit: Visit, name: string): Resource {
    const resource = resourceNamed(name, visit.context);
    requireRight(visit, resource, 'import');
    this.writer.requireWritable(resource);
    requireChangeable(resource);
    return resource;
  }

  private async apply(visit: Visit, resource: Resource, job: Job): Promise<ImportReport> {
    const { upload, options, progress } = job;
    const findings = new Findings();
    const plan = await planImport(visit, resource, job, findings);
    if (job.saved) return reportOfSaved(plan, job.saved);
    progress.rows = plan.described.rows;
    const file = { rows: progress.rows, bytes: upload.size, sha256: upload.sha256 };
    // Where nothing is changed but stored values are shown, that is logged as a read.
    const logRead = (changes: readonly RowChange[]): void => {
      const keys = [...new Set([...changes.flatMap(({ key }) => key ?? []), ...findings.keys])];
      const about = { resource: resource.name, sources: [resource.name] };
      this.audit.recordRead(visit.request, { ...about, action: 'record.list', keys, details: { dry_import: file } });
    };
    try {
      const report = await (options.dry_run
        ? this.check(visit, plan, job, findings)
        : this.save(visit, plan, job, findings));
      if (options.dry_run) logRead([...report.sample, ...report.changes]);
      return report;
    } catch (error) {
      if (error instanceof Problem && error.code === 'import_refused' && findings.keys.length > 0) logRead([]);
      throw error;
    }
  }

  /** Each batch has a transaction of its own, which is rolled back at once, so that no row stays locked for long. */
  private async check(visit: Visit, plan: ImportPlan, { progress }: Job, findings: Findings): Promise<ImportReport> {
    const search = { left: MOST_REFUSALS };
    const how: WriteOptions = { dryRun: true, timeZone: plan.options.time_zone, onCollision: 'retry', search };
    const changes = await writeRows(plan, {
      inTransaction: (step) =>
        retryWhenBusy(visit.request.signal, () => this.writer.transaction(visit, plan.resource, step, how)),
      earlier: new EarlierBatches(plan, visit.context.catalog),
      findings,
      progress,
    });
    return reportOf(plan, findings, changes);
  }

  private save(visit: Visit, plan: ImportPlan, job: Job, findings: Findings): Promise<ImportReport> {
    const { run, upload, options, progress } = job;
    const { resource, described } = plan;
    const forget = findings.mark();
    const work = async (transaction: WriteTransaction): Promise<ImportReport> => {
      await this.runs.claim(transaction, run);
      forget();
      const changes = await writeRows(plan, { inTransaction: (step) => step(transaction), findings, progress });
      const report = reportOf(plan, findings, changes);
      if (report.error_count > 0) throw refusal(report);
      if (options.check !== undefined && options.check !== report.check) throw changedSinceCheck();
      const details = { rows: described.rows, bytes: upload.size, sha256: upload.sha256, ...changes.counts };
      await transaction.audit([{ resource: resource.name, sources: [resource.name], action: 'import', details }]);
      await this.runs.finish(transaction, run, described.rows, changes.counts);
      return report;
    };
    const how = { reason: options.reason, details: { import: run.id }, timeZone: options.time_zone };
    const workOnce = async (transaction: WriteTransaction): Promise<ImportReport> => {
      let report: ImportReport | undefined;
      const counts = await transaction.once(async (): Promise<Counts> => {
        const { created, updated, unchanged } = (report = await work(transaction));
        return { created, updated, unchanged };
      }, upload.sha256);
      return report ?? reportOfSaved(plan, counts);
    };
    return retryWhenBusy(visit.request.signal, () => this.writer.transaction(visit, resource, workOnce, how));
  }
}
