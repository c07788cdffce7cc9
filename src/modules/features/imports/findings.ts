import { quote } from '../../../query/problem.js';
import type { Fault } from '../../core/writer/values/fault.js';
import { letterOf } from '../exports/formats/xlsx/column-letters.js';
import type { Question } from './file/sheet.js';
import type { FileQuestion, ImportError, ImportReport, SampledChange } from './import-schemas.js';
import type { SheetColumn } from './mapping.js';
import type { Ambiguity } from './values/ambiguities.js';

type Flaw = Pick<Fault, 'code' | 'detail' | 'hint' | 'field'> & { readonly option?: string };

const MOST_ERRORS = 10_000;
const SAMPLED = 10;

export function settledBy({ option, choices }: Question): string {
  return `Settle it with ${choices.map(({ value }) => quote(`${option}=${value}`)).join(' or ')}.`;
}

/** The counts, errors and questions of an import so far. It stays small however long the file is. */
export class Findings {
  readonly counts = { created: 0, updated: 0, unchanged: 0 };
  errorCount = 0;
  private readonly errors: ImportError[] = [];
  private readonly questions: FileQuestion[] = [];
  private readonly asked = new Set<string>();
  private readonly changes: SampledChange[] = [];

  fail(row: number | null, column: SheetColumn | undefined, { code, detail, hint, field, option }: Flaw): void {
    if (++this.errorCount > MOST_ERRORS) return;
    const letter = column ? letterOf(column.index) : null;
    const name = column?.field?.name ?? field ?? null;
    this.errors.push({ row, column: column?.header ?? null, letter, field: name, code, detail, hint, option });
  }

  ask(question: Question): void {
    const { option, detail } = question;
    this.questions.push({ ...question, row: null, column: null });
    this.fail(null, undefined, { code: 'ambiguous_file', detail, hint: settledBy(question), option });
  }

  /**
   * Each question is asked once for a column. Every damaged cell is also reported as an error, since each may need
   * fixing.
   */
  doubt(row: number, column: SheetColumn, { option, words }: Ambiguity): void {
    const isFirst = this.asked.size < this.asked.add(`${option} ${column.index}`).size;
    if (!isFirst && option !== 'damaged') return;
    const question = { option, ...words() };
    if (isFirst) this.questions.push({ ...question, row, column: column.header });
    const code = option === 'damaged' ? 'damaged_value' : 'ambiguous_value';
    const detail = `In the column ${quote(column.header)}: ${question.detail}`;
    this.fail(row, column, { code, detail, hint: settledBy(question), option });
  }

  count(status: keyof Findings['counts'], change?: () => SampledChange): void {
    if (++this.counts[status] <= SAMPLED && status !== 'unchanged' && change) this.changes.push(change());
  }

  get report(): Omit<ImportReport, 'dry_run' | 'rows' | 'mapping' | 'detected'> {
    const place = ({ letter }: ImportError): string => (letter ?? '').padStart(3);
    return {
      ...this.counts,
      errors: this.errors.toSorted((a, b) => (a.row ?? 0) - (b.row ?? 0) || place(a).localeCompare(place(b))),
      error_count: this.errorCount,
      questions: this.questions,
      sample: this.changes.toSorted((a, b) => a.row - b.row),
    };
  }
}
