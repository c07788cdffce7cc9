import { Injectable } from '@nestjs/common';
import { exportTimedOut } from '../../../query/limits.js';
import { Problem } from '../../../query/problem.js';
import { Gate } from '../../core/access/gate.js';
import { Reader } from '../../core/reader/reader.js';
import { ConcurrencyLimiter } from '../../platform/http/concurrency-limiter.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import { Settings } from '../../platform/settings/settings.js';
import type { ExportOrder } from './export-schemas.js';
import { type Destination, FileWriter } from './write-file.js';

/** An export holds a connection for long, so only a few run at once, and one user cannot run them all. */
function exportLimiter({ poolSize, limits }: Settings): ConcurrencyLimiter {
  const total = Math.min(limits.exports, Math.floor(poolSize / 4));
  const perUser = Math.ceil(total / 2);
  const refusal = (): Problem => {
    const detail = `Too many exports are running: the limit is ${total}, and ${perUser} for each user.`;
    const hint = 'Try again when one has finished.';
    return new Problem(429, 'too_many_exports', detail, { hint, limit: 'exports', retry_after: 10 });
  };
  return new ConcurrencyLimiter({ total, perUser, waitMs: limits.statementMs, refusal });
}

@Injectable()
export class ExportsService {
  private readonly limiter: ConcurrencyLimiter;

  constructor(
    private readonly gate: Gate,
    private readonly reader: Reader,
    private readonly settings: Settings,
  ) {
    this.limiter = exportLimiter(settings);
  }

  /** Refuses what `run` would, as far as can be told without reading a row. */
  check(request: RequestContext, { resource: name, query }: ExportOrder): Promise<void> {
    return this.gate.enterResource(request, name, (visit, resource) => this.reader.checkStream(visit, resource, query));
  }

  /** Writes the file, and gives its number of rows. */
  run(request: RequestContext, { resource, query, file }: ExportOrder, to: Destination): Promise<number> {
    const write = async (): Promise<number> => {
      const { exportMs } = this.settings.limits;
      const late = new AbortController();
      const timer = setTimeout(() => late.abort(exportTimedOut(exportMs)), exportMs);
      const signal = AbortSignal.any([request.signal, late.signal]);
      const writer = new FileWriter(file, to, signal);
      const wanted = file.units ? { ...query, withFormats: true } : query;
      await this.reader.stream({ ...request, signal }, resource, wanted, writer).finally(() => clearTimeout(timer));
      return writer.written().rows;
    };
    return this.limiter.run(request, write, this.gate.laneOf(resource));
  }
}
