import { isAlways } from '../../../catalog/resolve/predicate.js';
import { OverBudget } from '../../../db/byte-budget.js';
import type { TextReader } from '../../../db/database.js';
import { identifier, join, type Sql, sql } from '../../../db/sql.js';
import type { ListPlan } from '../../query-engine.js';
import { native, numbered } from '../compile/expressions.js';
import { pickPage, select } from '../compile/list.js';
import { storedKey } from '../compile/member-columns.js';
import type { BothSides } from './both-sides.js';
import { type Chunk, chunkOf } from './chunks.js';
import { answerAtHome, type Apart, findsByKey, type MemberRows, narrowed } from './member-rows.js';
import { SIZES } from './sizes.js';

type Sides = Pick<BothSides, 'home' | 'source'>;

interface Estimate {
  readonly rows: number;
  readonly cost: number;
}

async function estimate(database: TextReader, statement: Sql): Promise<Estimate> {
  const [[printed] = []] = await database.text(sql`EXPLAIN (FORMAT JSON) ${statement}`);
  const [{ Plan: plan }] = JSON.parse(printed ?? '') as [{ Plan: Record<'Plan Rows' | 'Total Cost', number> }];
  return { rows: plan['Plan Rows'], cost: plan['Total Cost'] };
}

export async function estimateMembers(home: TextReader, members: MemberRows): Promise<number> {
  const { from, where } = select(members);
  return (await estimate(home, sql`SELECT FROM ${from.toSql()} WHERE ${where}`)).rows;
}

/** Whether the source has a test to make that the home cannot. */
export function filtersAtSource(selection: Apart): boolean {
  return !isAlways(selection.where) && !answerAtHome(selection);
}

/** The first rows that meet a plan's condition, members or not. */
export class Candidates {
  private readonly statement: Sql;
  private estimated: Promise<Estimate> | undefined;

  constructor(
    private readonly source: TextReader,
    { resource, where, order, after }: Pick<ListPlan, 'resource' | 'where' | 'order' | 'after'>,
    private readonly most: number,
  ) {
    const rows = pickPage({ resource, where, order, after, columns: [], offset: 0, limit: most }, ({ alias }) =>
      numbered(
        'k',
        resource.key.map((field) => storedKey(field, native(field, alias).sql)),
      ),
    );
    this.statement = sql`SELECT ${join(resource.key.map((_, index) => identifier(`k${index}`)))} FROM (${rows}) found`;
  }

  /** What asking would cost, by the source's planner, and whether it expects them to be all that there are. */
  async price(): Promise<{ cost: number; all: boolean }> {
    const { rows, cost } = await (this.estimated ??= estimate(this.source, this.statement));
    // Each key makes two journeys, to this process and on to the home.
    return { cost: cost + 2 * rows, all: rows < this.most };
  }

  /** The members among them. Undefined if their keys are too long to fetch. */
  async among(members: MemberRows): Promise<{ members: MemberRows; all: boolean } | undefined> {
    try {
      const rows = await this.source.text(this.statement);
      const keys = rows.filter((key): key is string[] => !key.includes(null));
      return { members: narrowed(members, { kind: 'keys', keys }), all: rows.length < this.most };
    } catch (error) {
      if (error instanceof OverBudget) return undefined;
      throw error;
    }
  }
}

/** Narrows members to those that pass a selective filter, by asking the source for the filter's keys. */
export class SourceFirst {
  private candidates: Candidates | undefined;
  private size: Promise<number> | undefined;

  constructor(
    private readonly sides: Sides,
    selection: Apart,
    private readonly members: MemberRows,
  ) {
    const { resource, where } = selection;
    if (findsByKey(resource) && filtersAtSource(selection))
      this.candidates = new Candidates(sides.source, { resource, where, order: [] }, SIZES.chunk);
  }

  get isPossible(): boolean {
    return this.candidates !== undefined;
  }

  /** Asks, once at most, if that seems cheaper than sending `toSend` members, or all if there are fewer. */
  async ifCheaper(toSend = Infinity): Promise<MemberRows | undefined> {
    const { candidates, members } = this;
    if (!candidates) return undefined;
    this.size ??= estimateMembers(this.sides.home, members);
    const [size, { cost, all }] = await Promise.all([this.size, candidates.price()]);
    if (!all || cost >= Math.min(size, toSend) * SIZES.memberCost) return undefined;
    this.candidates = undefined;
    const found = await candidates.among(members);
    return found?.all ? found.members : undefined;
  }
}

/** The first chunk of the members that the source must see to answer for all of a selection's rows. */
export async function firstChunk(sides: Sides, selection: Apart, members: MemberRows): Promise<Chunk> {
  const sourceFirst = new SourceFirst(sides, selection, members);
  if (!sourceFirst.isPossible) return chunkOf(sides.home, members);
  const few = await chunkOf(sides.home, members, SIZES.few);
  return few.next ? chunkOf(sides.home, (await sourceFirst.ifCheaper()) ?? members) : few;
}
