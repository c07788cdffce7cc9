import { Injectable } from '@nestjs/common';
import { attempt, Problem } from '../../../query/problem.js';
import { Gate, resourceNamed, type Visit } from '../../core/access/gate.js';
import { Reader } from '../../core/reader/reader.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import type { Memberships } from './record-context-schemas.js';

@Injectable()
export class MembershipsService {
  constructor(
    private readonly gate: Gate,
    private readonly reader: Reader,
  ) {}

  list(request: RequestContext, name: string, key: string): Promise<Memberships> {
    return this.gate.enterResource(request, name, (visit) => this.of(visit, name, key));
  }

  /** The segments that hold the record, of those that the caller can open. A broken one does not hide the others. */
  async of(visit: Visit, name: string, key: string, broken: readonly string[] = []): Promise<Memberships> {
    try {
      return await this.gate.branch(visit, {}, (branch) => this.judge(branch, name, key, broken));
    } catch (error) {
      // A function that gives a segment's keys fails only once it is called.
      const segment = error instanceof Problem && error.code === 'segment_broken' && error.details.segment;
      if (typeof segment !== 'string' || broken.includes(segment)) throw error;
      return this.of(visit, name, key, [...broken, segment]);
    }
  }

  private async judge(visit: Visit, name: string, key: string, broken: readonly string[]): Promise<Memberships> {
    const { context, segments } = visit;
    const resource = resourceNamed(name, context);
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
