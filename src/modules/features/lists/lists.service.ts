import { randomBytes } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { Injectable } from '@nestjs/common';
import type { Caller, Resource } from '../../../catalog/model.js';
import { Database, type Queryable } from '../../../db/database.js';
import { explainFailure } from '../../../db/errors.js';
import { Problem, quote } from '../../../query/problem.js';
import { attachList } from '../../../segments/definitions/fixed-list.js';
import type { SegmentSpec } from '../../../segments/definitions/segment-row.js';
import { Segments } from '../../../segments/segments.js';
import type { RowImage } from '../../../stores/postgres/write/find-rows.js';
import { executionOf, Gate, resourceNamed, type Visit } from '../../core/access/gate.js';
import { AuditLog } from '../../core/audit/audit-log.js';
import { findRecords } from '../../core/reader/find-records.js';
import { ADMIN_ROLE, ANY } from '../../core/roles/role.js';
import { rowsInScope } from '../../core/writer/write-context.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import { Settings } from '../../platform/settings/settings.js';
import { FileTurns } from '../imports/file-turns.js';
import { type Upload, withUpload } from '../imports/file/upload.js';
import { settledBy } from '../imports/findings.js';
import { SegmentsService } from '../segments/segments.service.js';
import { requireListRight, requireRoomForList } from './list-rights.js';
import type { ListOptions, ListReport } from './list-schemas.js';
import { readList, type UploadedList } from './read-list.js';

/** Its members never change. A rebuild only drops deleted records, and renews the values that it is sorted by. */
const REBUILD_SECONDS = 3600;

function definitionOf({ name: resource }: Resource, { role }: Caller, options: ListOptions): SegmentSpec {
  const { name, label = null, shared_with: roles = [] } = options;
  if (name === undefined && label === null)
    throw new Problem(400, 'invalid_request', 'Give the segment a `label`.', { pointer: '/label' });
  const stem = label
    ?.toLowerCase()
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .match(/[a-z\d]+/g)
    ?.join('-')
    .slice(0, 60);
  return {
    name: name ?? `${stem ?? 'list'}-${randomBytes(4).toString('hex')}`,
    label,
    resource,
    filter_group: null,
    search: null,
    sort: [],
    time_zone: 'UTC',
    freshness: 'scheduled',
    every_seconds: REBUILD_SECONDS,
    shared_with: roles.includes(ANY) ? null : [...new Set([role, ...roles])].filter((other) => other !== ADMIN_ROLE),
  };
}

@Injectable()
export class ListsService {
  constructor(
    private readonly gate: Gate,
    private readonly segments: Segments,
    private readonly described: SegmentsService,
    private readonly database: Database,
    private readonly turns: FileTurns,
    private readonly audit: AuditLog,
    private readonly settings: Settings,
  ) {}

  async create(
    request: RequestContext,
    name: string,
    body: IncomingMessage,
    options: ListOptions,
  ): Promise<ListReport> {
    await this.gate.enter(request, (visit) => this.allowed(visit, name, options));
    const [report, made] = await withUpload(body, this.settings.limits.importBytes, (upload) =>
      this.turns.take(request, () =>
        this.gate.enter(request, (visit) => this.make(visit, this.allowed(visit, name, options), upload, options)),
      ),
    );
    return { ...report, segment: made === undefined ? null : await this.described.show(request, made, options.wait) };
  }

  private allowed(visit: Visit, name: string, options: ListOptions): Resource {
    const resource = resourceNamed(name, visit.context);
    requireListRight(visit, resource);
    requireRoomForList(visit, options.name);
    if (resource.external)
      throw new Problem(400, 'not_supported', `${quote(name)} is not in PostgreSQL, so it takes no lists.`);
    if (resource.key.length > 0) return resource;
    throw new Problem(400, 'no_key', `${quote(name)} has no key, so it cannot have segments.`);
  }

  /** Gives the report, and the name of the segment if it made one. */
  private async make(
    visit: Visit,
    resource: Resource,
    upload: Upload,
    options: ListOptions,
  ): Promise<[Omit<ListReport, 'segment'>, string?]> {
    const { request, context, segments } = visit;
    const definition = options.dry_run ? undefined : definitionOf(resource, request.caller, options);
    const list = await readList(upload, resource, context, options);
    const found = await this.find(visit, resource, list);
    const keys = [...new Map(found.flat().map(({ key }) => [key.join('\0'), key])).values()];
    const unmatched = list.entries.flatMap(({ row, entry, detail }, index) =>
      found[index]?.length ? [] : { row, entry, detail },
    );
    const { length: entries } = list.entries;
    const counts = { entries, repeats: list.repeats, matched: entries - unmatched.length, records: keys.length };
    const questions = list.questions.map((question) => ({ ...question, row: null, column: null }));
    const report = { ...counts, unmatched, questions };
    const details = { list: { ...counts, fields: list.fields.map(({ name }) => name), sha256: upload.sha256 } };
    // Even a list that makes no segment tells which of its entries exist.
    this.audit.recordRead(request, {
      action: 'record.count',
      resource: resource.name,
      details,
      sources: [resource.name],
    });
    if (!definition) return [report];

    const [question] = questions;
    if (question) throw new Problem(422, 'ambiguous_file', question.detail, { hint: settledBy(question), questions });
    const { name } = definition;
    const { caller } = request;
    const alongside = async (transaction: Queryable): Promise<void> => {
      await attachList(transaction, { name, resource }, keys, { author_id: caller.id, author: caller.email });
      const event = { action: 'segment.create', resource: resource.name, after: definition } as const;
      await this.audit.record(transaction, request, { ...event, details: { segment: name, ...details } });
    };
    await this.segments.create(segments.directory, definition, { caller, alongside });
    return [report, name];
  }

  /** On the primary, since a list often names records that were made a moment ago. */
  private async find(visit: Visit, resource: Resource, { fields, entries }: UploadedList): Promise<RowImage[][]> {
    const { policy, limits } = visit.context;
    const search = {
      resource,
      where: await rowsInScope({ visit, context: visit.context }, resource),
      by: fields,
      anyCase: fields.every(({ name }) => policy.visibility(resource, name) === 'visible'),
      limit: limits.listEntries,
    };
    const execution = executionOf(visit, { resource: resource.name });
    const wanted = entries.map(({ spellings }) => spellings);
    return this.database
      .transaction('READ ONLY', execution, (session) => findRecords(session, search, wanted))
      .catch((error: unknown) => {
        throw explainFailure(error, execution);
      });
  }
}
