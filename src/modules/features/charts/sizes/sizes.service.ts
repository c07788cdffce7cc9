import { createHash } from 'node:crypto';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { conditionSignature } from '../../../../catalog/resolve/signature.js';
import { Home } from '../../../../db/home.js';
import { audienceOf } from '../../../../segments/definitions/audience.js';
import { type Directory, StaleDirectory } from '../../../../segments/definitions/directory.js';
import { type StoredSet, storedSetOf } from '../../../../segments/planning/assessment.js';
import { Segments } from '../../../../segments/segments.js';
import { Gate } from '../../../core/access/gate.js';
import type { RequestContext } from '../../../platform/http/request-context.js';
import { Jobs } from '../../../platform/jobs/jobs.js';
import type { SizeHistory } from './size-schemas.js';
import { addSize, readSizes, type SegmentRule, thinSizes } from './size-table.js';

/** More often than sizes are stored, so that a new segment's history starts soon after its build. */
const LOOK_SECONDS = 60;

function storedSets(directory: Directory): StoredSet[] {
  return [...directory.rows.values()].flatMap((row) => storedSetOf(directory, row) ?? []);
}

/**
 * Sizes are tied to a hash of the rule. An old rule's sizes mean something else, and may reveal fields that the new
 * rule's readers cannot see.
 */
function countedOf({ blueprint: { segment, where } }: StoredSet): SegmentRule {
  const rule = createHash('sha256').update(segment.resource.name).update(conditionSignature(where)).digest('base64url');
  return { id: segment.row.id, rule: rule.slice(0, 16) };
}

/** The sizes of stored segments over time. */
@Injectable()
export class SizesService implements OnModuleInit {
  constructor(
    private readonly gate: Gate,
    private readonly segments: Segments,
    private readonly home: Home,
    private readonly jobs: Jobs,
  ) {}

  onModuleInit(): void {
    this.jobs.repeat('segment_sizes', LOOK_SECONDS, () => this.record());
  }

  /** Stores each segment's size. One that is failing or behind is skipped, because its size is not current. */
  async record(): Promise<void> {
    const directory = await this.segments.directories.load();
    for (const stored of storedSets(directory)) {
      if (stored.blueprint.segment.row.error !== null) continue;
      const status = await this.segments.synchronizer.settle(directory, stored).catch((error: unknown) => {
        if (!(error instanceof StaleDirectory)) throw error;
      });
      if (status?.caughtUp) await addSize(this.home, countedOf(stored), status.size);
    }
    await thinSizes(this.home);
  }

  /** A size counts every member, so a caller who sees only some of them gets no history. */
  history(request: RequestContext, days: number): Promise<SizeHistory[]> {
    return this.gate.enter(request, async ({ context, segments: { directory } }) => {
      const whole = storedSets(directory).filter(
        ({ blueprint: { segment } }) =>
          !context.policy.scope(segment.resource) && audienceOf(directory, segment.row, context) === 'whole',
      );
      const samples = await readSizes(this.home, whole.map(countedOf), days);
      return whole.map(({ blueprint: { segment } }) => ({
        segment: segment.row.name,
        sizes: samples.flatMap(({ id, taken_at, size }) =>
          id === segment.row.id ? { at: taken_at.toISOString(), size } : [],
        ),
      }));
    });
  }
}
