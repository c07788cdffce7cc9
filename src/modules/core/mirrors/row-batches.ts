import { quoteName } from '../../../catalog/quote-name.js';
import { fieldOperand, type Operand, type Predicate } from '../../../catalog/resolve/predicate.js';
import type { SortValues } from '../../../catalog/resolve/selection.js';
import { OverBudget } from '../../../db/byte-budget.js';
import { LONGEST } from '../../../stores/opensearch/mirror/documents.js';
import { fieldOf } from '../../../stores/opensearch/mirror/slots.js';
import type { StoredRow } from '../../../stores/query-engine.js';
import type { Mirror } from './mirror.js';
import type { MirroredRows } from './mirrored-rows.js';

export const MOST_ROWS = 2000;

/** The index takes no text past a certain length, so one more character is all that it needs to see of a long one. */
function shortened(operand: Operand): Operand {
  const field = fieldOf(operand);
  if (field?.type !== 'text') return operand;
  const { source } = field;
  const whole = (alias: string): string =>
    source.kind === 'column' ? `${alias}.${quoteName(source.column)}` : `(${source.sql(alias)}\n)::${source.sqlType}`;
  const sql = (alias: string): string => `left(${whole(alias)}::text, ${LONGEST + 1})`;
  return fieldOperand({ ...field, source: { kind: 'computed', sql, sqlType: 'text' } }, operand.hops);
}

/** Reads a mirror's rows in key order, with a value for each slot, as many at a time as fit the byte budget. */
export class RowBatches {
  private limit = MOST_ROWS;

  constructor(
    private readonly source: Pick<MirroredRows, 'list'>,
    private readonly mirror: Mirror,
  ) {}

  /** `more` is false if no row can follow these. */
  async next(where: Predicate, after?: SortValues): Promise<{ rows: StoredRow[]; more: boolean }> {
    const { resource, slots } = this.mirror;
    const order = resource.key.map((field) => ({ operand: fieldOperand(field), direction: 'asc' }) as const);
    const columns = [...slots.values()].map(({ operand }) => shortened(operand));
    for (;;) {
      const { limit } = this;
      try {
        const rows = await this.source.list({ resource, where, order, columns, after, offset: 0, limit });
        return { rows, more: rows.length === limit };
      } catch (error) {
        if (!(error instanceof OverBudget) || error.overrun.rowsThatFit === 0) throw error;
        this.limit = Math.min(error.overrun.rowsThatFit, limit - 1);
      }
    }
  }
}
