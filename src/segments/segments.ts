import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { isAwaited } from '../catalog/awaited.js';
import type { Caller } from '../catalog/model.js';
import { partsOf } from '../catalog/resolve/predicate.js';
import type { HomeQueryable } from '../db/home.js';
import type { Limits } from '../query/limits.js';
import { Problem, quote } from '../query/problem.js';
import type { Directory } from './definitions/directory.js';
import { DirectoryCache } from './definitions/directory-cache.js';
import { SEGMENT_SUBSCRIBERS, type SegmentRow, type SegmentSpec } from './definitions/segment-row.js';
import {
  declaredDefinition,
  deleteSegment,
  draftRow,
  insertSegment,
  nameTaken,
  readProgress,
  requestBuilds,
  updateSegment,
} from './definitions/segment-table.js';
import { type SegmentHealth, segmentHealth } from './health.js';
import { assess } from './planning/assessment.js';
import { checkDefinition, checkRule } from './planning/check-definition.js';
import { RequestSegments } from './request-segments.js';
import { rewriteSegment } from './rewrite-segment.js';
import { Synchronizer } from './synchronizer.js';
import { Upkeep, type UpkeepParts } from './upkeep.js';

export interface SegmentsParts extends Omit<UpkeepParts, 'directories' | 'synchronizer'> {
  readonly limits: Limits;
}

/** Who is changing a segment, and any work that must commit in the same transaction as the change. */
export interface Author {
  readonly caller: Caller;
  readonly alongside: (transaction: HomeQueryable) => Promise<void>;
  /** Runs first in the transaction, and may refuse or skip the change. */
  readonly around?: (transaction: HomeQueryable, change: () => Promise<void>) => Promise<void>;
}

const POLL_MS = 25;
/** How long `waitFor` waits for a build that the application's locks keep putting off. */
const BLOCKED_MS = 3000;

function checkEditable({ origin, name }: SegmentRow): void {
  if (origin === 'code')
    throw new Problem(409, 'declared_in_code', `${quote(name)} is declared in code. Change it there.`);
}

/** The way in to segments: reading them, defining them, and asking for builds. */
export class Segments {
  readonly directories: DirectoryCache;
  readonly synchronizer: Synchronizer;
  readonly upkeep: Upkeep;

  constructor(private readonly parts: SegmentsParts) {
    parts.feed.addSubscribers(SEGMENT_SUBSCRIBERS);
    this.directories = new DirectoryCache(parts.home, parts.catalog, parts.limits);
    this.synchronizer = new Synchronizer(parts.members);
    this.upkeep = new Upkeep({ ...parts, directories: this.directories, synchronizer: this.synchronizer });
  }

  async forRequest(signal: AbortSignal, stamp?: string): Promise<RequestSegments> {
    return new RequestSegments(await this.directories.load(stamp), this.synchronizer, signal);
  }

  /** Refuses a definition that could not be built. */
  check(directory: Directory, row: SegmentRow, caller: Caller): Promise<void> {
    return checkDefinition(this.parts.feed, directory, row, caller);
  }

  /** What follows any change to a definition. */
  async afterChange(): Promise<void> {
    await this.upkeep.startDueBuilds();
    await this.upkeep.tidy();
  }

  async create(directory: Directory, definition: SegmentSpec, author: Author): Promise<void> {
    await this.check(directory, draftRow(definition), author.caller);
    await this.change(author, async (transaction) => {
      if (!(await insertSegment(transaction, definition, 'api'))) throw nameTaken(definition.name);
    });
  }

  async update(directory: Directory, row: SegmentRow, definition: SegmentSpec, author: Author): Promise<void> {
    checkEditable(row);
    await this.check(directory, { ...row, ...definition }, author.caller);
    await this.change(author, (transaction) => rewriteSegment(transaction, row, definition));
  }

  async remove(directory: Directory, row: SegmentRow, author: Author): Promise<void> {
    checkEditable(row);
    const users = [...directory.rows.values()].filter(
      (other) => other !== row && checkRule(directory, other, author.caller).mentions.has(row.name),
    );
    if (users.length > 0) {
      const names = users.map(({ name }) => quote(name)).join(', ');
      throw new Problem(409, 'segment_in_use', `${quote(row.name)} is used by ${names}.`, {
        hint: 'Change or delete those first.',
      });
    }
    await this.change(author, (transaction) => rewriteSegment(transaction, row));
  }

  /**
   * Requests a rebuild of this segment, and of those that it is built on and that `may` allows. Returns a ticket to pass
   * to `waitFor`.
   */
  async refresh(directory: Directory, row: SegmentRow, may: (input: SegmentRow) => boolean): Promise<number> {
    const withInputs = (next: SegmentRow): number[] => {
      const assessment = assess(directory, next);
      const inputs = assessment.problem ? [] : assessment.wanted.inputs.map((input) => input.row);
      return [next.id, ...inputs.filter(may).flatMap(withInputs)];
    };
    const tickets = await requestBuilds(this.parts.home, withInputs(row));
    await this.upkeep.startDueBuilds();
    return tickets.find(({ id }) => id === row.id)?.requested ?? 0;
  }

  /** Waits until the build behind a ticket, by default the latest, has ended. It may have failed, or be put off. */
  async waitFor({ id, freshness }: SegmentRow, signal: AbortSignal, ticket?: number): Promise<void> {
    if (freshness === 'per_request') return;
    for (let wanted = ticket, blockedAt: number | undefined; ;) {
      signal.throwIfAborted();
      const progress = (await readProgress(this.parts.home, [id])).get(id);
      if (!progress || progress.served >= (wanted ??= progress.requested)) return;
      if (progress.blocked_by !== null && performance.now() - (blockedAt ??= performance.now()) > BLOCKED_MS) return;
      await sleep(POLL_MS);
    }
  }

  health(home: HomeQueryable): Promise<SegmentHealth[]> {
    return segmentHealth(home, this.parts.feed);
  }

  /**
   * Saves the segments that the code declares. With `inCharge`, it also deletes those that the code no longer declares,
   * and requests a rebuild of those that run the application's code.
   */
  async adoptDeclared({ inCharge }: { inCharge: boolean }): Promise<void> {
    const { home, catalog, warn } = this.parts;
    const { rows } = await this.directories.load();
    for (const declared of catalog.current.segments.values()) {
      const definition = declaredDefinition(declared);
      const row = rows.get(declared.name);
      if (!row) await insertSegment(home, definition, 'code');
      else if (row.list) warn(`The segment ${quote(row.name)} in the code is ignored: a list has its name.`);
      else if (row.origin === 'code' && !isDeepStrictEqual(row, { ...row, ...definition }))
        await updateSegment(home, row, definition);
    }
    if (!inCharge) return;
    for (const row of rows.values()) {
      const { segments, awaited } = catalog.current;
      if (row.origin === 'code' && !segments.has(row.name) && !isAwaited(awaited, row.resource))
        await deleteSegment(home, row.id);
    }
    const directory = await this.directories.load();
    await requestBuilds(
      home,
      [...directory.rows.values()].filter((row) => runsCode(directory, row)).map(({ id }) => id),
    );
  }

  private async change(author: Author, work: (transaction: HomeQueryable) => Promise<void>): Promise<void> {
    const { home, limits } = this.parts;
    await home.transaction(
      'READ WRITE',
      { timeoutMs: limits.statementMs, tags: { task: 'define' } },
      async (transaction) => {
        const change = (): Promise<void> => work(transaction).then(() => author.alongside(transaction));
        await (author.around ? author.around(transaction, change) : change());
      },
    );
    await this.afterChange();
  }
}

/**
 * Whether the rule uses a keys function or a query object. Such code may change in a deployment without changing the
 * segment's signature.
 */
function runsCode(directory: Directory, row: SegmentRow): boolean {
  const assessment = assess(directory, row);
  if (assessment.problem) return false;
  return (
    assessment.segment.source.kind === 'keys' ||
    [...partsOf(assessment.wanted.where)].some(({ kind }) => kind === 'subquery')
  );
}
