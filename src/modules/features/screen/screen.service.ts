import { Injectable } from '@nestjs/common';
import type { Resource } from '../../../catalog/model.js';
import { Gate, resourceNamed, type Visit } from '../../core/access/gate.js';
import { AuditLog } from '../../core/audit/audit-log.js';
import { Reader } from '../../core/reader/reader.js';
import { Writer } from '../../core/writer/writer.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import { ActionSettings } from '../actions/define/action-settings.js';
import { runnableActions } from '../actions/define/find-action.js';
import { actionsInForce } from '../actions/simple/in-force.js';
import { WaitingRequestsService } from '../approvals/waiting-requests.service.js';
import { LayoutsService } from '../layouts/layouts.service.js';
import { MembershipsService } from '../record-context/memberships.service.js';
import { NeighboursService } from '../record-context/neighbours.service.js';
import { actionTests, testsOnOwnRow } from './action-tests.js';
import { summedFigures } from './figures.js';
import { lentDocuments } from './lent-documents.js';
import { openRecord, otherColumns } from './open-record.js';
import { RelatedSummaryService } from './related-summary.service.js';
import type { ScreenAnswer } from './screen-answer.js';
import type { Failure, Screen, ScreenRequest } from './screen-schemas.js';
import { TimelineService } from './timeline.service.js';
import { within } from './within.js';

/** How long the parts that follow the record may take. A form stays open until its save is answered. */
const PARTS_MS = { opened: 10_000, saved: 1500 };

type Part = (
  visit: Visit,
  resource: Resource,
  answer: Pick<ScreenAnswer, 'add' | 'fail'>,
) => Promise<Partial<Screen> | undefined>;

/** All that a record's page shows, from one visit, and as one event in the audit log. */
@Injectable()
export class ScreenService {
  constructor(
    private readonly gate: Gate,
    private readonly reader: Reader,
    private readonly writer: Writer,
    private readonly audit: AuditLog,
    private readonly settings: ActionSettings,
    private readonly memberships: MembershipsService,
    private readonly neighbours: NeighboursService,
    private readonly waiting: WaitingRequestsService,
    private readonly timeline: TimelineService,
    private readonly related: RelatedSummaryService,
    private readonly layouts: LayoutsService,
  ) {}

  open(request: RequestContext, name: string, key: string, asked: ScreenRequest, answer: ScreenAnswer): Promise<void> {
    const { step, queue, preview, time_zone } = asked;
    return this.audit.asOneOpening(request, () =>
      this.layouts.enterResource(request, name, preview, async (visit, resource) => {
        if (!step) return this.show(visit, resource, { key, queue, time_zone }, 'opened', answer);
        // In a branch, so that the record does not wait for the queue's segment a second time.
        const found = await this.gate.branch(visit, {}, (branch) =>
          this.neighbours.step(branch, resourceNamed(name, branch.context), key, queue ?? {}, step),
        );
        if (!found) answer.add({ key: null, values: {} });
        else
          await this.show(
            visit,
            resource,
            { ...found, time_zone, queue: { ...queue, place: found.place } },
            'opened',
            answer,
          );
      }),
    );
  }

  /** The screen after a save, less its related lists. It never throws, since the save has been committed. */
  async afterSave(
    visit: Visit,
    name: string,
    { key, changed, queue }: Pick<ScreenRequest, 'queue'> & { readonly key: string; readonly changed: boolean },
    answer: ScreenAnswer,
  ): Promise<void> {
    const show = (branch: Visit): Promise<void> =>
      this.show(branch, resourceNamed(name, branch.context), { key, queue }, 'saved', answer);
    await this.audit
      .asOneOpening(visit.request, () => this.gate.branch(visit, {}, show), changed)
      .catch((error: unknown) => {
        answer.add({ key, values: {} });
        answer.fail('record', error);
      });
  }

  /** Throws only before it has given anything, so the gate may run it again. */
  private async show(
    visit: Visit,
    resource: Resource,
    {
      key: asked,
      place,
      queue,
      time_zone: timeZone,
    }: Pick<ScreenRequest, 'queue' | 'time_zone'> & { readonly key: string; readonly place?: string },
    occasion: keyof typeof PARTS_MS,
    answer: ScreenAnswer,
  ): Promise<void> {
    const actions = this.writer.isWritable(resource)
      ? runnableActions(actionsInForce(visit, this.settings), visit, resource)
      : [];
    const passing = (passes: readonly boolean[]): string[] =>
      actions.flatMap(({ name }, at) => (passes[at] ? name : []));
    const tests = testsOnOwnRow(visit, resource, actions);
    const { record, passes, isWhole } = await openRecord(this.reader, visit, resource, asked, tests ?? []);
    const { key } = record;
    answer.add({ ...(record as Screen), place, actions: tests && passing(passes) });

    const hasSegments = [...visit.segments.directory.rows.values()].some((row) => row.resource === resource.name);
    const parts: Partial<Record<Failure['part'], Part | false>> = {
      values:
        !isWhole &&
        (async (branch, own) => {
          const { record: rest } = await this.reader.open(branch, own, key, otherColumns(branch, own), []);
          return { ...(rest as Screen), key: undefined };
        }),
      timeline: async (branch, own) => ({ timeline: await this.timeline.page(branch, own, key) }),
      approvals: async (branch, own) => ({ approvals: await this.waiting.on(branch, own, key) }),
      segments: async (branch, { name }) => ({
        segments: hasSegments ? await this.memberships.of(branch, name, key) : { data: [] },
      }),
      queue: queue && (async (branch, own) => ({ queue: await this.neighbours.standing(branch, own, key, queue) })),
      actions:
        !tests &&
        (async (branch, own) => {
          const tested = await this.reader.lookupTests(branch, own, key, actionTests(branch, own, actions), 'actions');
          return tested.unavailable ? undefined : { actions: passing(tested.passes) };
        }),
      documents:
        occasion === 'opened' &&
        (async (branch, own, to) => ({
          documents: await lentDocuments({ gate: this.gate, reader: this.reader }, branch, own, key, to),
        })),
      related:
        occasion === 'opened' &&
        ((branch, own, to) => this.related.summarise(branch, own, { record, timeZone }, to).then(() => undefined)),
      figures:
        occasion === 'opened' &&
        ((branch, own, to) =>
          summedFigures({ gate: this.gate, reader: this.reader }, branch, own, { record, timeZone }, to)),
    };
    await Promise.all(
      Object.entries(parts).map(async ([name, part]) => {
        if (!part) return;
        await within(PARTS_MS[occasion], visit.request.signal, (signal) =>
          this.run(visit, resource.name, part, signal, answer),
        ).catch((error: unknown) => answer.fail(name as Failure['part'], error));
      }),
    );
  }

  private async run(visit: Visit, name: string, part: Part, signal: AbortSignal, answer: ScreenAnswer): Promise<void> {
    // What comes after its time is up is not in the opening's event, and so must not be shown.
    const inTime: Pick<ScreenAnswer, 'add' | 'fail'> = {
      add(more) {
        if (!signal.aborted) answer.add(more);
      },
      fail(...failure) {
        if (!signal.aborted) answer.fail(...failure);
      },
    };
    const result = await this.gate.branch(visit, { signal }, (branch) =>
      part(branch, resourceNamed(name, branch.context), inTime),
    );
    if (result) inTime.add(result);
  }
}
