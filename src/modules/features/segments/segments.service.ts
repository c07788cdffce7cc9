import { Injectable } from '@nestjs/common';
import { Home } from '../../../db/home.js';
import { Problem } from '../../../query/problem.js';
import { audienceOf } from '../../../segments/definitions/audience.js';
import { unknownSegment } from '../../../segments/definitions/directory.js';
import type { SegmentRow, SegmentSpec } from '../../../segments/definitions/segment-row.js';
import { nameTaken, readProgress } from '../../../segments/definitions/segment-table.js';
import { type Author, Segments } from '../../../segments/segments.js';
import { Gate, resourceNamed, type Visit } from '../../core/access/gate.js';
import { AuditLog } from '../../core/audit/audit-log.js';
import { isAdministrator } from '../../core/registry/contents.js';
import { Registry } from '../../core/registry/registry.js';
import { addVersion, lockRegistry } from '../../core/registry/version-table.js';
import { earlierOutcome, once } from '../../core/saves/idempotency.js';
import { checkPrevious } from '../../core/saves/previous.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import { asRead, lockUnchanged, refuseOvertaken } from './concurrent-edits.js';
import { ADMINISTRATORS_ONLY, costOf, forbidden, isDelegated, requireAnyManaged } from './delegation.js';
import { describeSegment } from './describe-segments.js';
import { relianceIn } from './reliance.js';
import { definitionOf, isStored, type SegmentDefinition, specOf, suitedTo } from './segment-definition.js';
import { SegmentKind } from './segment-kind.js';
import type { NewSegment, SegmentChanges, SegmentDescription } from './segment-schemas.js';
import { SEGMENTS, yieldToCode } from './stored-segments.js';

/** A broken segment has no audience, but whoever manages it has to find it. */
function visibleRows(visit: Visit): SegmentRow[] {
  const { directory } = visit.segments;
  return [...directory.rows.values()].filter(
    (row) => audienceOf(directory, row, visit.context) !== 'none' || isDelegated(row, visit),
  );
}

export function rowNamed(name: string, visit: Visit): SegmentRow {
  const rows = visibleRows(visit);
  const row = rows.find((other) => other.name === name);
  if (row) return row;
  throw unknownSegment(
    name,
    rows.map((other) => other.name),
    404,
  );
}

function takenFor(name: string, visit: Visit): Problem {
  const taken = nameTaken(name);
  if (visibleRows(visit).some((row) => row.name === name)) return taken;
  const hint = 'Your role cannot open it. Choose another name, or ask an administrator to mend or delete it.';
  return new Problem(taken.status, taken.code, taken.message, { ...taken.details, hint });
}

/** Undefined for what the registry does not hold. */
function storedOf(row: SegmentRow | undefined, spec: SegmentSpec | undefined): SegmentDefinition | undefined {
  return spec && (!row || isStored(row)) ? definitionOf(spec) : undefined;
}

/** Anyone may delete the lists that they made. */
export function mayRemove(row: SegmentRow, visit: Visit): boolean {
  if (isAdministrator(visit)) return true;
  return row.list ? row.list.author_id === visit.request.caller.id : isDelegated(row, visit);
}

/** Whether the caller may change a segment, as far as the segment itself can tell. */
function mayKeep(row: SegmentRow, visit: Visit): boolean {
  return isAdministrator(visit) || (isStored(row) && isDelegated(row, visit) && !costOf(row));
}

@Injectable()
export class SegmentsService {
  constructor(
    private readonly gate: Gate,
    private readonly segments: Segments,
    private readonly home: Home,
    private readonly audit: AuditLog,
    private readonly registry: Registry,
    private readonly kind: SegmentKind,
  ) {}

  list(request: RequestContext, resource?: string): Promise<SegmentDescription[]> {
    return this.gate.enterWithLatestSchema(request, (visit) => {
      if (resource !== undefined) resourceNamed(resource, visit.context);
      return this.describe(
        visit,
        visibleRows(visit).filter((row) => resource === undefined || row.resource === resource),
      );
    });
  }

  /** With `wait`, it answers once the builds that were asked for have ended. */
  async show(request: RequestContext, name: string, wait = false, ticket?: number): Promise<SegmentDescription> {
    if (wait)
      await this.segments.waitFor(
        await this.gate.enter(request, (visit) => rowNamed(name, visit)),
        request.signal,
        ticket,
      );
    const [description] = await this.gate.enterWithLatestSchema(request, (visit) =>
      this.describe(visit, [rowNamed(name, visit)]),
    );
    if (!description) throw unknownSegment(name, [], 404);
    return description;
  }

  async create(request: RequestContext, sent: NewSegment, wait?: boolean): Promise<SegmentDescription> {
    await this.gate.enterWithLatestSchema(request, async (visit) => {
      requireAnyManaged(visit);
      const { context, segments } = visit;
      resourceNamed(sent.resource, context, '/resource');
      const spec = suitedTo(context.catalog, specOf(sent));
      if (!segments.directory.rows.has(spec.name)) await this.authorize(visit, undefined, spec);
      else if (!isAdministrator(visit) && !(await earlierOutcome(this.home, request))) throw takenFor(spec.name, visit);
      await this.segments.create(segments.directory, spec, this.author(visit, undefined, spec));
    });
    return this.show(request, sent.name, wait);
  }

  /** With `replace`, what is not sent goes back to its default. */
  async update(
    request: RequestContext,
    name: string,
    { previous, ...sent }: SegmentChanges,
    { replace = false, wait = false },
  ): Promise<SegmentDescription> {
    await this.gate
      .enterWithLatestSchema(request, async (visit) => {
        requireAnyManaged(visit);
        const row = rowNamed(name, visit);
        const fixed = (['name', 'resource'] as const).find((key) => sent[key] !== undefined && sent[key] !== row[key]);
        if (fixed) {
          throw new Problem(
            400,
            'invalid_request',
            `A segment's \`${fixed}\` cannot change, since links and filters rely on it.`,
            {
              pointer: `/${fixed}`,
              hint: fixed === 'name' ? 'Change its `label`.' : 'Make another segment.',
            },
          );
        }
        if (sent.filter_group === null && isStored(row))
          throw new Problem(400, 'invalid_request', '`filter_group` must be an object.', { pointer: '/filter_group' });
        const asked = specOf({ ...sent, name, resource: row.resource }, replace ? undefined : row);
        const spec = suitedTo(visit.context.catalog, asked);
        await this.authorize(visit, row, spec);
        const author = this.author(visit, row, spec, () => checkPrevious(previous, asRead(row), sent));
        await this.segments.update(visit.segments.directory, row, spec, author);
      })
      .catch(refuseOvertaken);
    return this.show(request, name, wait);
  }

  async remove(request: RequestContext, name: string): Promise<void> {
    await this.gate
      .enter(request, async (visit) => {
        const row = rowNamed(name, visit);
        if (!mayRemove(row, visit)) throw forbidden(ADMINISTRATORS_ONLY);
        if (!row.list) await this.authorize(visit, row);
        await this.segments.remove(visit.segments.directory, row, this.author(visit, row)).catch((error: unknown) => {
          // The segments that use it may be hidden from the caller.
          if (isAdministrator(visit) || !(error instanceof Problem) || error.code !== 'segment_in_use') throw error;
          throw new Problem(409, error.code, 'Another segment is built on this one.', {
            hint: 'Ask an administrator.',
          });
        });
      })
      .catch(refuseOvertaken)
      .catch(async (error: unknown) => {
        // A retry finds no segment, and so never reaches the transaction.
        if (!(error instanceof Problem && (await earlierOutcome(this.home, request)))) throw error;
      });
  }

  async refresh(request: RequestContext, name: string, wait?: boolean): Promise<SegmentDescription> {
    const ticket = await this.gate.enter(request, (visit) => {
      requireAnyManaged(visit);
      const row = rowNamed(name, visit);
      if (!mayKeep(row, visit)) throw forbidden(ADMINISTRATORS_ONLY);
      return this.segments.refresh(visit.segments.directory, row, (input) => mayKeep(input, visit));
    });
    return this.show(request, name, wait, ticket);
  }

  /** A delegate may do here just what they may do through the registry. */
  private async authorize(visit: Visit, row?: SegmentRow, spec?: SegmentSpec): Promise<void> {
    if (isAdministrator(visit)) return;
    if (row && !(isStored(row) && isDelegated(row, visit))) throw forbidden(ADMINISTRATORS_ONLY);
    // The registry does not refuse what changes nothing.
    const cost = row && costOf(row);
    if (cost) throw cost;
    const proposal = { kind: SEGMENTS, name: row?.name, definition: spec ? definitionOf(spec) : null };
    const [fault] = (await this.registry.planIn(visit, [proposal])).faults;
    if (fault) throw fault.problem;
  }

  private author({ request, context }: Visit, row?: SegmentRow, after?: SegmentSpec, check?: () => void): Author {
    const before = row && specOf(row);
    const { name = '', resource } = after ?? before ?? {};
    const action = before ? (after ? 'segment.update' : 'segment.delete') : 'segment.create';
    const event = { action, resource, before, after, details: { segment: name } } as const;
    return {
      caller: request.caller,
      alongside: async (transaction) => {
        if (!after) await yieldToCode(transaction, context.catalog, name);
        await addVersion(transaction, request.caller, this.kind, storedOf(row, before), storedOf(row, after));
        await this.audit.record(transaction, request, event);
      },
      around: (transaction, change) =>
        once(transaction, request, async () => {
          await lockRegistry(transaction);
          if (row) await lockUnchanged(transaction, row);
          check?.();
          await change();
        }),
    };
  }

  private async describe(visit: Visit, rows: readonly SegmentRow[]): Promise<SegmentDescription[]> {
    const progress = await readProgress(
      this.home,
      rows.map(({ id }) => id),
    );
    const kept = rows.filter((row) => row.origin === 'api' && mayKeep(row, visit));
    const reliance =
      isAdministrator(visit) || kept.length === 0 ? undefined : relianceIn(await this.registry.stageOf(visit));
    const editable = new Set(kept.filter((row) => !reliance?.(row)));
    return Promise.all(
      rows.map((row) =>
        describeSegment(visit, this.segments.synchronizer, row, editable.has(row), progress.get(row.id)),
      ),
    );
  }
}
