import { Injectable } from '@nestjs/common';
import type { Resource } from '../../../catalog/model.js';
import { attempt, Problem } from '../../../query/problem.js';
import { Gate, type Visit } from '../../core/access/gate.js';
import { Reader } from '../../core/reader/reader.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import type { Memberships } from './record-context-schemas.js';

@Injectable()
export class MembershipsService {
  constructor(
    private readonly gate: Gate,
    private readonly reader: Reader,
  ) {}

  /** The segments that hold the record, of those that the caller can open. A broken one does not hide the others. */
  async list(request: RequestContext, name: string, key: string, broken: readonly string[] = []): Promise<Memberships> {
    try {
      return await this.gate.enterResource(request, name, (visit, resource) =>
        this.judge(visit, resource, key, broken),
      );
    } catch (error) {
      // A function that gives a segment's keys fails only once it is called.
      const segment = error instanceof Problem && error.code === 'segment_broken' && error.details.segment;
      if (typeof segment !== 'string' || broken.includes(segment)) throw error;
      return this.list(request, name, key, [...broken, segment]);
    }
  }

  private async judge(visit: Visit, resource: Resource, key: string, broken: readonly string[]): Promise<Memberships> {
    const { context, segments } = visit;
    const tests = [...segments.directory.rows.values()].flatMap((row) => {
      const isCandidate = row.resource === resource.name && !broken.includes(row.name);
      const when = isCandidate && attempt(() => segments.condition(row.name, resource, context));
      return when ? { when, segment: { name: row.name, label: row.label ?? row.name } } : [];
    });
    const { passes, unavailable } = await this.reader.lookupTests(
      visit,
      resource,
      key,
      tests.map(({ when }) => when),
      'segments',
    );
    const held = tests.filter((_, index) => passes[index]).map(({ segment }) => segment);
    return { data: held.sort((a, b) => a.label.localeCompare(b.label, 'en')), unavailable_sources: unavailable };
  }
}
