import { Injectable } from '@nestjs/common';
import { Home } from '../../../db/home.js';
import type { Query } from '../../../query/ast.js';
import { Problem, quote } from '../../../query/problem.js';
import { unknownSegment } from '../../../segments/definitions/directory.js';
import { executionOf, Gate, resourceNamed, type Visit } from '../../core/access/gate.js';
import { AuditLog } from '../../core/audit/audit-log.js';
import { unknownView } from '../../core/reader/planning/saved-queries.js';
import { buildStatement, type Explainable, type Read, readStatement } from '../../core/unscoped/statements.js';
import { UnscopedReader } from '../../core/unscoped/unscoped-reader.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import { type View, ViewTable } from '../views/view-table.js';
import { asAuthor } from './explain/as-author.js';
import { explain } from './explain/explain.js';
import { sampleQuery } from './explain/sample-values.js';
import type { ExplainRequest, Explanation, Ranked, RankingParameters } from './model/insight-schemas.js';
import { rank } from './ranking.js';
import { Stopwatch } from './timing/stopwatch.js';
import { findSeries, readTotals } from './timing/timing-table.js';

interface Subject extends Pick<Explanation, 'query' | 'values'> {
  readonly statement: Explainable;
  readonly view?: View;
}

const SAMPLED = 'A shape has no values, so these were taken from the database. Others may get another plan.';

function describeView({ id, name, owner, shared_with, query }: View): Explanation['view'] {
  return { id, name, owner, shared_with, query };
}

@Injectable()
export class InsightsService {
  constructor(
    private readonly gate: Gate,
    private readonly stopwatch: Stopwatch,
    private readonly views: ViewTable,
    private readonly home: Home,
    private readonly unscoped: UnscopedReader,
    private readonly audit: AuditLog,
  ) {}

  async ranking(parameters: RankingParameters): Promise<Ranked[]> {
    await this.stopwatch.flush();
    return rank(await readTotals(this.home, parameters.hours), parameters);
  }

  explain(request: RequestContext, asked: ExplainRequest): Promise<Explanation> {
    return this.gate.enterWithLatestSchema(request, async (visit) => {
      const { statement, query, values, view: saved } = await this.subjectOf(visit, asked);
      const explained = await explain(this.unscoped, statement, asked.analyze ?? true);
      const { resource, kind, notes } = explained;
      this.audit.recordRead(request, { action: 'record.explain', resource, details: { ...asked, kind, query } });
      const view = saved ? describeView(saved) : null;
      return { ...explained, query, view, values, notes: values === 'sampled' ? [SAMPLED, ...notes] : notes };
    });
  }

  private async subjectOf(visit: Visit, asked: ExplainRequest): Promise<Subject> {
    const { shape, view: id, segment, resource = '', query = {} } = asked;
    const kind = asked.kind === 'build' ? undefined : asked.kind;
    if (shape !== undefined) return this.shapeNamed(visit, shape, kind);
    if (segment !== undefined) return this.segmentNamed(visit, segment, asked.kind ?? 'list');
    if (id === undefined) {
      const read = { kind: kind ?? 'list', resource: resourceNamed(resource, visit.context, '/resource'), query };
      return this.read(visit, read, 'supplied');
    }
    const view = await this.views.anyById(id);
    if (!view) throw unknownView(id, 400, '/view');
    const listed = resourceNamed(view.resource, visit.context, '/view');
    return this.read(visit, { kind: kind ?? 'list', resource: listed, query: { view: id } }, 'stored');
  }

  private async segmentNamed(visit: Visit, name: string, kind: Explanation['kind']): Promise<Subject> {
    const { rows } = visit.segments.directory;
    const row = rows.get(name);
    if (!row) throw unknownSegment(name, rows.keys(), 400, '/segment');
    if (kind !== 'build') {
      const resource = resourceNamed(row.resource, visit.context, '/segment');
      return this.read(visit, { kind, resource, query: { segment: name } }, 'stored');
    }
    const statement = await buildStatement(visit, row);
    if (statement) return { statement, query: null, values: 'stored' };
    const why = row.freshness === 'per_request' ? 'is worked out for each request' : 'gets its keys from a function';
    throw new Problem(400, 'no_build', `${quote(name)} ${why}, so it has no build statement.`, { pointer: '/kind' });
  }

  private async shapeNamed(visit: Visit, id: string, kind: Read['kind'] | undefined): Promise<Subject> {
    const series = await findSeries(this.home, id);
    if (!series?.shape) {
      throw new Problem(400, 'unknown_shape', `No query of the shape ${quote(id)} is on record.`, {
        pointer: '/shape',
      });
    }
    const { context } = visit;
    const resource = resourceNamed(series.resource, context, '/shape');
    const execution = executionOf(visit, { resource: resource.name, task: 'explain' });
    const query: Query = {
      view: series.view_id ?? undefined,
      segment: series.segment ?? undefined,
      ...(await sampleQuery(series.shape, resource, {
        context,
        sample: (owner, subject) => this.unscoped.sample(owner, subject, execution),
      })),
    };
    const { exact, group_by, measures } = series.shape;
    const read = { kind: kind ?? series.kind, resource, query, aggregation: { group_by, measures }, exact };
    return this.read(visit, read, query.filter_group || query.search ? 'sampled' : 'stored');
  }

  /** An administrator may explain anyone's private view by its ID, since it loads the database like any other. */
  private async read(visit: Visit, read: Read, values: Subject['values']): Promise<Subject> {
    const { query, resource } = read;
    const view =
      query.view === undefined
        ? undefined
        : ((await this.views.anyById(query.view)) ??
          (await this.views.find(query.view, resource, visit.request.caller)));
    const statement = await readStatement(this.unscoped, await asAuthor(this.home, visit, view), { ...read, view });
    return { statement, query, values, view };
  }
}
