import type { SortValues } from '../../../catalog/resolve/selection.js';
import { mayBeOverweight, OverBudget, overweight } from '../../../db/byte-budget.js';
import type { TextRow } from '../../../db/database.js';
import type { ListPlan } from '../../query-engine.js';
import { compileList } from '../compile/list.js';
import type { BothSides } from './both-sides.js';
import { countChunks, countOn } from './count-members.js';
import { type HomeTerm, tiedWith, toCursor, toStored } from './home-order.js';
import { answerAtHome, type Apart, type MemberRows, narrowed } from './member-rows.js';
import { SIZES } from './sizes.js';
import { sortAtSource } from './sort-at-source.js';
import { filtersAtSource, firstChunk, SourceFirst } from './source-first.js';
import { stepAtHome, type Walked, withStep } from './steps.js';

/** Under a filter, the first step is enough if one member in so many passes. */
const SPARSENESS = 4;

/**
 * A page in an order that the member table carries. It walks that table's index at home, and has the source fetch and
 * test the rows of each step, until the page is full.
 */
export class Walk {
  private readonly rows: TextRow[] = [];
  /** The rows that have yet to be skipped. A member whose row is gone, or fails the filter, is not one. */
  private skip: number;
  private characters = 0;

  constructor(
    private readonly sides: BothSides,
    private readonly plan: Apart<ListPlan>,
    private readonly order: readonly HomeTerm[],
    private members: MemberRows,
    private readonly mostBytes: number,
  ) {
    this.skip = plan.offset;
  }

  async run(): Promise<TextRow[]> {
    const { sides, plan, order } = this;
    const hasTies = order.length < plan.order.length;
    let after = plan.after && toStored(order, plan.after);
    if (after && hasTies) await this.takeTies(after, plan.after?.slice(order.length));
    let offset = 0;
    if (this.skip > 0 && !hasTies && answerAtHome(plan)) [offset, this.skip] = [this.skip, 0];

    const sourceFirst = new SourceFirst(sides, plan, this.members);
    const wanted = this.wanted;
    let size = filtersAtSource(plan) ? Math.max(wanted * SPARSENESS, SIZES.filteredStep) : wanted;
    for (let seen = 0; this.wanted > 0; offset = 0) {
      const fewer = seen + size > SIZES.few ? await sourceFirst.ifCheaper(seen + size) : undefined;
      if (fewer) [this.members, size] = [fewer, this.wanted];
      const limit = Math.min(size, SIZES.step) + Number(hasTies);
      const { walked, isLast } = await stepAtHome(sides.home, this.members, { order, hasTies, after, offset, limit });
      // The last member may be tied with some that did not fit in this step, so its ties wait for the next.
      const last = walked.at(-1);
      const whole = hasTies && !isLast ? walked.filter(({ place }) => place !== last?.place) : walked;
      if (last && whole.length === 0) await this.takeTies(last.values);
      // With no members the source is still asked once, since it may refuse the statement.
      else if (last || seen === 0) await this.takeStep(whole);
      if (isLast) break;
      after = (whole.at(-1) ?? last)?.values;
      seen += walked.length;
      const passing = (wanted - this.wanted + 0.5) / seen;
      size = Math.max(Math.ceil((1.25 * this.wanted) / passing), seen);
    }
    return this.rows;
  }

  private get wanted(): number {
    return this.skip + this.plan.limit - this.rows.length;
  }

  private async takeStep(walked: readonly Walked[]): Promise<void> {
    const { source } = this.sides;
    const step = withStep(this.plan, this.order.length, walked);
    const values = new Map(walked.map((member) => [String(member.place), member.values]));
    await this.take(
      async (page) => {
        if (page.offset > 0 && page.offset >= walked.length) return [];
        const rows = await source.text(compileList({ ...step, ...page }));
        return rows.map(([place, ...rest]) => [...toCursor(this.order, values.get(place ?? '') ?? []), ...rest]);
      },
      () => countOn(source, step),
    );
  }

  /** Takes the members that share these values, however many they are, in the order of the remaining terms. */
  private async takeTies(stored: SortValues, after?: SortValues): Promise<void> {
    const { sides, plan, order } = this;
    const tied = narrowed(this.members, ...tiedWith(order, stored));
    await this.take(
      async (page) => {
        const rows = await sortAtSource(
          sides,
          { ...plan, ...page, order: plan.order.slice(order.length), after },
          tied,
        );
        return rows.map((row) => [...toCursor(order, stored), ...row]);
      },
      async () => countChunks(sides, plan, await firstChunk(sides, plan, tied)),
    );
  }

  /** Adds the rows of some members to the page. Only if all were skipped does it need to know how many there were. */
  private async take(
    list: (page: Pick<ListPlan, 'offset' | 'limit'>) => Promise<TextRow[]>,
    count: () => Promise<number>,
  ): Promise<void> {
    const { rows, mostBytes } = this;
    const found = await list({ offset: this.skip, limit: this.plan.limit - rows.length }).catch((error: unknown) => {
      if (!(error instanceof OverBudget)) throw error;
      throw new OverBudget({ ...error.overrun, rowsThatFit: rows.length + error.overrun.rowsThatFit });
    });
    this.skip = found.length > 0 || this.skip === 0 ? 0 : Math.max(0, this.skip - (await count()));
    for (const row of found) {
      rows.push(row);
      for (const text of row) this.characters += text?.length ?? 0;
    }
    // The budget is for the page, and not for each of the statements that fill it.
    const refusal = mayBeOverweight(this.characters, mostBytes) && overweight(rows, mostBytes);
    if (refusal) throw refusal;
  }
}
