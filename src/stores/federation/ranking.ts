import type { Operand } from '../../catalog/resolve/predicate.js';
import type { SortValues } from '../../catalog/resolve/selection.js';
import { parseExactJson, type Value } from '../../query/exact-json.js';
import { operandKey, sortText } from '../memory/ordering.js';
import { compileRanks } from '../postgres/compile/ranks.js';
import { compareKeys, unreadable } from '../values/sort-key.js';
import { asTyped, type CarriedColumn, type Packing } from './carry.js';
import type { Sides } from './sides.js';

/** Whether only its own database can put an operand's values in order: by a collation, or by a type of its own. */
function needsRanking(operand: Operand): boolean {
  if (operand.kind === 'cases') return false;
  const { path, field } = operand.subject;
  return path !== undefined || field.type === 'text' || field.type === 'enum';
}

async function ranksOf(sides: Sides, operand: Operand, texts: readonly string[]): Promise<number[]> {
  const owner = operand.hops.at(-1)?.target;
  if (texts.length > 0 && owner && !owner.external && operand.kind === 'subject')
    return sides.numbers(owner, compileRanks(owner, operand.subject, texts));
  const keys = texts.map((text) => operandKey(operand, text));
  const places = new Map([...new Set(keys)].sort(compareKeys).map((key, place) => [key, place]));
  return keys.map((key) => places.get(key) ?? 0);
}

/** Far values as their ranks in their own store, so that the near one sorts and groups them as that would. */
export class Ranking {
  private readonly texts: ReadonlyMap<string, string>;

  private constructor(
    private readonly operand: Operand,
    private readonly ranks: ReadonlyMap<string, string>,
  ) {
    this.texts = new Map([...ranks].map(([text, rank]) => [rank, text]));
  }

  /** `cursor` is ranked too, since the row that it came from may have changed. */
  static async of(sides: Sides, operand: Operand, values: readonly Value[], cursor?: string | null): Promise<Ranking> {
    const all = [cursor ?? null, ...values.map((value) => sortText(operand, value))];
    // Equal values may be written in several ways. Sorting makes the same one stand for them, whichever came first.
    const texts = [...new Set(all.filter((text) => text !== null))].sort();
    const ranks = await ranksOf(sides, operand, texts);
    return new Ranking(operand, new Map(texts.map((text, index) => [text, String(ranks[index])])));
  }

  column(values: readonly Value[]): CarriedColumn {
    return { type: 'bigint', values: values.map((value) => this.rankOf(sortText(this.operand, value))) };
  }

  rankOf(text: string | null): string | null {
    return text === null ? null : (this.ranks.get(text) ?? unreadable());
  }

  textOf(rank: Value): string | null {
    return typeof rank === 'string' ? (this.texts.get(rank) ?? null) : null;
  }

  valueAt(rank: Value): Value {
    const text = this.textOf(rank);
    return text !== null && this.operand.kind === 'subject' && this.operand.subject.path ? parseExactJson(text) : text;
  }
}

/** How values travel that the near statement sorts, groups or measures. */
export function forComparing(
  sides: Sides,
  cursor?: SortValues,
): { pack: Packing; rankings: ReadonlyMap<number, Ranking> } {
  const rankings = new Map<number, Ranking>();
  const pack: Packing = async (operand, values, index) => {
    if (!needsRanking(operand)) return asTyped(operand, values);
    const ranking = await Ranking.of(sides, operand, values, cursor?.[index]);
    rankings.set(index, ranking);
    return ranking.column(values);
  };
  return { pack, rankings };
}
