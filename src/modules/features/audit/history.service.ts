import { Injectable } from '@nestjs/common';
import { Database } from '../../../db/database.js';
import { explainFailure } from '../../../db/errors.js';
import { limitExceeded } from '../../../query/limits.js';
import { executionOf, Gate, resourceNamed } from '../../core/access/gate.js';
import { type HistoryRow, presentEntry, selectHistory, visibleProperties } from '../../core/reader/history.js';
import { Reader } from '../../core/reader/reader.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import type { History, HistoryParameters } from './audit-schemas.js';

const PER_PAGE = 25;

@Injectable()
export class HistoryService {
  constructor(
    private readonly gate: Gate,
    private readonly reader: Reader,
    private readonly database: Database,
  ) {}

  async page(request: RequestContext, name: string, key: string, asked: HistoryParameters): Promise<History> {
    // This refuses whoever may not read the record now, logs the look, and gives the key as events spell it.
    const record = await this.reader.record(request, name, key, []);
    return this.gate.enter(request, async (visit) => {
      const most = visit.context.limits.perPage;
      const perPage = asked.per_page ?? Math.min(PER_PAGE, most);
      if (perPage > most) throw limitExceeded('perPage', `A page holds ${most} entries at most.`);
      const resource = resourceNamed(name, visit.context);
      const visible = visibleProperties(resource, visit.context);
      const statement = selectHistory(resource, record.key ?? key, visible, { before: asked.cursor, limit: perPage });
      const execution = executionOf(visit, { resource: name, task: 'history' });
      const rows = await this.database
        .transaction('READ ONLY', execution, (session) => session.query<HistoryRow>(statement))
        .catch((error: unknown) => {
          throw explainFailure(error, execution);
        });
      const last = rows.at(-1)?.place ?? '1';
      return { data: rows.map((row) => presentEntry(row, visible)), meta: { next_cursor: last === '1' ? null : last } };
    });
  }
}
