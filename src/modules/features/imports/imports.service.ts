import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { Injectable } from '@nestjs/common';
import type { Resource } from '../../../catalog/model.js';
import { Problem } from '../../../query/problem.js';
import { Gate, resourceNamed, type Visit } from '../../core/access/gate.js';
import { requireRight } from '../../core/access/rights.js';
import { AuditLog } from '../../core/audit/audit-log.js';
import { requireChangeable } from '../../core/writer/values/editable.js';
import { Writer } from '../../core/writer/writer.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import { Settings } from '../../platform/settings/settings.js';
import { FileLimiter } from './file-limiter.js';
import { type Upload, withUpload } from './file/upload.js';
import { Findings } from './findings.js';
import type { ImportOptions, ImportReport, ImportRun } from './import-schemas.js';
import { type ImportName, ImportTable, type Progress } from './import-table.js';
import { planImport } from './plan-import.js';
import { writeRows } from './write-rows.js';

interface Job {
  readonly run: ImportName;
  readonly upload: Upload;
  readonly options: ImportOptions;
  readonly progress: Progress;
}

function refusal(report: ImportReport): Problem {
  const { errors, error_count: count } = report;
  const [{ row, letter, detail, hint } = {}] = errors;
  const place = [row && `row ${row}`, letter && `column ${letter}`].filter(Boolean).join(', ');
  const lead = count === 1 ? 'an error' : `${count} errors, the first`;
  const words = `Nothing was imported. The file has ${lead}${place && ` in ${place}`}: ${detail}`;
  return new Problem(422, 'import_refused', words, {
    ...report,
    created: 0,
    updated: 0,
    unchanged: 0,
    sample: [],
    hint,
  });
}

@Injectable()
export class ImportsService {
  constructor(
    private readonly gate: Gate,
    private readonly writer: Writer,
    private readonly runs: ImportTable,
    private readonly limiter: FileLimiter,
    private readonly audit: AuditLog,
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
    return withUpload(body, this.settings.limits.importBytes, (upload) =>
      this.runs.follow(run, options.dry_run ?? false, (progress) =>
        this.limiter.run(request, () =>
          this.gate.enterWithLatestSchema(request, (visit) =>
            this.apply(visit, this.allowed(visit, name), { run, upload, options, progress }),
          ),
        ),
      ),
    );
  }

  list(request: RequestContext, name: string, id?: string): Promise<ImportRun[]> {
    return this.gate.enter(request, ({ context }) =>
      this.runs.list(request.caller.id, resourceNamed(name, context).name, id),
    );
  }

  private allowed(visit: Visit, name: string): Resource {
    const resource = resourceNamed(name, visit.context);
    requireRight(visit, resource, 'import');
    this.writer.requireWritable();
    requireChangeable(resource);
    return resource;
  }

  private async apply(visit: Visit, resource: Resource, job: Job): Promise<ImportReport> {
    const { run, upload, options, progress } = job;
    const { dry_run: dryRun = false, reason } = options;
    const findings = new Findings();
    const plan = await planImport(visit, resource, job, findings);
    const { rows } = plan.described;
    Object.assign(progress, { rows, done: 0 });
    const about = { resource: resource.name, sources: [resource.name] };
    const file = { rows, bytes: upload.size, sha256: upload.sha256 };

    const report = await this.writer.transaction(
      visit,
      resource,
      async (transaction) => {
        if (plan.sources.length > 0) await writeRows(transaction, plan, findings, (count) => (progress.done += count));
        const outcome = { dry_run: dryRun, ...findings.report, ...plan.described };
        if (dryRun) return outcome;
        if (findings.errorCount > 0) throw refusal(outcome);
        await transaction.audit([{ ...about, action: 'import', details: { ...file, ...findings.counts } }]);
        await this.runs.finish(transaction.home, run, rows, findings.counts);
        return outcome;
      },
      { dryRun, reason, details: { import: run.id }, timeZone: options.time_zone },
    );
    // A dry run changes nothing, but it shows stored values, so it is logged as a read.
    const keys = report.sample.flatMap(({ key }) => key ?? []);
    if (dryRun)
      this.audit.recordRead(visit.request, { ...about, action: 'record.list', keys, details: { dry_import: file } });
    return report;
  }
}
