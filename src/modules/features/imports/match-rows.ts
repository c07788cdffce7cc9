import type { Field } from '../../../catalog/model.js';
import type { RowImage } from '../../../catalog/row-image.js';
import { quote } from '../../../query/problem.js';
import type { Spellings, ValueSearch } from '../../core/reader/find-records.js';
import { collect, type Fault } from '../../core/writer/values/fault.js';
import { rowSizeField } from '../../core/writer/values/row-size.js';
import type { WriteTransaction } from '../../core/writer/write-transaction.js';
import type { Baseline } from '../exports/formats/baseline.js';
import { ROW_BYTES } from './batches.js';
import { isBlank, type SheetRow, textOf } from './file/sheet.js';
import type { Findings } from './findings.js';
import { spellingsOf } from './identify.js';
import { pairOf } from './pair-columns.js';
import type { ImportedColumn, ImportPlan } from './plan-import.js';
import { currencyFields, type RowCurrency } from './row-currencies.js';
import { RowIndex } from './row-index.js';
import { Ambiguity, whetherDamaged } from './values/ambiguities.js';
import { lostZeros } from './values/damage.js';

export interface MatchedRow extends SheetRow {
  /** Absent for a new record. */
  readonly record?: RowImage;
  /** About how much memory the record takes. */
  readonly recordSize?: number;
  readonly baseline?: Baseline;
  /** Set when it is not known which record the row is about. Its cells are still checked. */
  readonly isLost?: boolean;
  /** The columns whose cells could not be converted to stored values. They have been reported. */
  readonly unread?: ReadonlySet<ImportedColumn>;
  readonly currencies?: ReadonlyMap<ImportedColumn, RowCurrency>;
}

type Search = Omit<ValueSearch, 'where'>;

const MOST_MATCHES = 20_000;

/** Finds the record of each row, batch after batch, and remembers which row named it. */
export class Matcher {
  private readonly seen = new RowIndex();
  private readonly size: Field;

  constructor(
    private readonly plan: ImportPlan,
    private readonly findings: Findings,
  ) {
    this.size = rowSizeField(plan.resource);
  }

  /** Gives each record with its size alone. `load` reads its values. */
  async match(transaction: WriteTransaction, rows: readonly SheetRow[]): Promise<readonly MatchedRow[]> {
    const { resource, matchBy, options } = this.plan;
    const [first] = matchBy;
    if (!first) return rows;
    const search: Search = {
      resource,
      by: matchBy.map(({ field }) => field),
      anyCase: options.match_by !== undefined && !first.isMasked,
      limit: Math.max(MOST_MATCHES, rows.length * 2),
    };
    const wanted = rows.map((row) => this.spellings(row));
    const found = await transaction.findUnmasked(
      search,
      wanted.map((spellings) => spellings ?? []),
      [this.size],
    );
    const padded = await this.withZeros(transaction, search, wanted, found);

    return rows.map((row, index) => {
      const [record, second] = found[index] ?? [];
      const name = (): string => matchBy.map((source) => quote(textOf(row.cells[source.index]).trim())).join(' and ');
      const lost = (code: string, detail: string): MatchedRow => {
        this.findings.fail(row.number, first, { code, detail });
        return { ...row, isLost: true };
      };
      const zeros = padded.get(index);
      if (zeros) this.findings.doubt(row.number, first, zeros);
      if (zeros || !wanted[index]) return { ...row, isLost: true };
      if (second) return lost('ambiguous_key', `Several records have ${name()}.`);
      const isUnnamed = wanted[index].length === 0 || matchBy.some((source) => isBlank(row.cells[source.index]));
      if (!record && isUnnamed) return row;
      const earlier = this.claim(row.number, wanted[index][0] ?? [], record);
      if (earlier) return lost('repeated_key', `${name()} is in row ${earlier} too.`);
      const recordSize = Number(record?.values.get(this.size) ?? 0);
      if (recordSize > ROW_BYTES) return lost('record_too_large', `The record ${name()} is too large to import into.`);
      return { number: row.number, cells: row.cells, record, recordSize };
    });
  }

  /** Gives matched rows with their records' values for the file's columns. */
  async load(transaction: WriteTransaction, rows: readonly MatchedRow[]): Promise<readonly MatchedRow[]> {
    const { resource, sources, matchBy } = this.plan;
    const found = await transaction.findUnmasked(
      { resource, by: resource.key, anyCase: false, limit: MOST_MATCHES },
      rows.map(({ record }) => (record ? [record.key] : [])),
      [
        ...new Set([
          ...sources.flatMap((source) => [source.field, pairOf(source)?.field ?? []].flat()),
          ...currencyFields(transaction, this.plan),
        ]),
      ],
    );
    return rows.map((row, index) => {
      const record = found[index]?.[0];
      if (!row.record) return row;
      if (!record)
        this.findings.fail(row.number, matchBy[0], { code: 'conflict', detail: 'The record has just gone.' });
      return { number: row.number, cells: row.cells, record, isLost: !record };
    });
  }

  /** Gives the row that named the same record before, if one did. */
  private claim(row: number, spelling: readonly string[], record: RowImage | undefined): number | undefined {
    const names = [`=${spelling.join('\0')}`, ...(record && this.plan.options.match_by ? [record.key.join('\0')] : [])];
    return names.map((name) => this.seen.add(name, row)).find((first) => first !== row);
  }

  /** The values that this row's identifying cells could be stored as. Undefined if a cell cannot be read. */
  private spellings({ number, cells }: SheetRow): Spellings | undefined {
    const parts = this.plan.matchBy.map((source) => {
      const faults: Fault[] = [];
      const takesDamaged = this.plan.options.damaged === 'accept';
      const read = collect(faults, source.field.name, '', () =>
        spellingsOf(cells[source.index] ?? '', source, takesDamaged),
      );
      for (const fault of faults) this.findings.fail(number, source, fault);
      if (!(read instanceof Ambiguity)) return read;
      this.findings.doubt(number, source, read);
      return undefined;
    });
    if (!parts.every((part) => part !== undefined)) return undefined;
    if (parts.some((part) => part.length === 0)) return [];
    const [written, tidy] = [parts.map((part) => part[0] ?? ''), parts.map((part) => part.at(-1) ?? '')];
    return parts.every((part) => part.length === 1) ? [tidy] : [written, tidy];
  }

  /**
   * Finds keys that may have lost their leading zeros: importing `7` where only `007` exists would create a second
   * record. Long paddings are tried only for the first rows.
   */
  private async withZeros(
    transaction: WriteTransaction,
    search: Search,
    wanted: readonly (Spellings | undefined)[],
    found: readonly RowImage[][],
  ): Promise<Map<number, Ambiguity>> {
    const [source, second] = this.plan.matchBy;
    if (second || source?.field.type !== 'text' || source.isMasked || this.plan.options.damaged === 'accept')
      return new Map();
    const suspects = wanted.flatMap((spellings, index) => {
      const text = spellings?.at(-1)?.[0] ?? '';
      return found[index]?.length === 0 && /^[1-9]\d*$/.test(text) ? [{ index, text }] : [];
    });
    const paddings = suspects.map(({ text }, place) =>
      Array.from({ length: place < 200 ? 12 : 2 }, (_, zeros) => ['0'.repeat(zeros + 1) + text]),
    );
    const padded = await transaction.findUnmasked(search, paddings, [source.field]);
    // If the file also has the padded spelling, these are two different records and no zeros were lost.
    const named = new Set(wanted.map((spellings) => spellings?.[0]?.[0]));
    return new Map(
      suspects.flatMap(({ index, text }, place) => {
        const held = padded[place]?.[0]?.values.get(source.field);
        const isOwn = typeof held !== 'string' || this.seen.get(`=${held}`) !== undefined || named.has(held);
        return isOwn ? [] : [[index, whetherDamaged(lostZeros(text, held), false)] as const];
      }),
    );
  }
}
