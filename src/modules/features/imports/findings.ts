import { quote } from '../../../query/problem.js';
import type { Fault } from '../../core/writer/values/fault.js';
import { letterOf } from '../exports/formats/xlsx/column-letters.js';
import { clip, type Question } from './file/sheet.js';
import type { FileQuestion, ImportError, ImportReport } from './import-schemas.js';
import type { SheetColumn } from './mapping.js';
import type { Ambiguity } from './values/ambiguities.js';

export type Flaw = Pick<Fault, 'code' | 'detail' | 'hint' | 'field'> & { readonly option?: string };

const MOST_LISTED = 10_000;
const LONGEST_DETAIL = 1000;
/** These are reported for every cell, since each may need a decision of its own. */
const CODES: Readonly<Record<string, string>> = { damaged: 'damaged_value', conflicts: 'conflict' };

export function settledBy({ option, choices }: Question): string {
  return `Settle it with ${choices.map(({ value }) => quote(`${option}=${value}`)).join(' or ')}.`;
}

function placed(row: number | null, column: SheetColumn | undefined, flaw: Flaw): ImportError {
  const { code, detail, hint, field, option } = flaw;
  return {
    row,
    column: column?.header ?? null,
    letter: column ? letterOf(column.index) : null,
    field: column?.field?.name ?? field ?? null,
    code,
    detail: clip(detail, LONGEST_DETAIL),
    hint: hint && clip(hint, LONGEST_DETAIL),
    option,
  };
}

function sorted(list: readonly ImportError[]): ImportError[] {
  const place = ({ letter }: ImportError): string => (letter ?? '').padStart(3);
  return list.toSorted((a, b) => (a.row ?? 0) - (b.row ?? 0) || place(a).localeCompare(place(b)));
}

/** The errors, warnings and questions of an import so far. It stays small however long the file is. */
export class Findings {
  errorCount = 0;
  private warningCount = 0;
  private readonly errors: ImportError[] = [];
  private readonly warnings: ImportError[] = [];
  private readonly questions: FileQuestion[] = [];
  private readonly shownKeys: string[] = [];
  private asked = new Set<string>();

  fail(row: number | null, column: SheetColumn | undefined, flaw: Flaw): void {
    if (++this.errorCount <= MOST_LISTED) this.errors.push(placed(row, column, flaw));
  }

  /** A warning does not stop the import. */
  warn(row: number | null, column: SheetColumn, flaw: Flaw): void {
    if (++this.warningCount <= MOST_LISTED) this.warnings.push(placed(row, column, flaw));
  }

  /** For a column that cannot be imported, where no baseline tells whether it was edited. It is said once. */
  warnOfIgnored(column: SheetColumn): void {
    if (!this.isFirst(`ignored ${column.index}`)) return;
    const detail = `Edits of ${quote(column.header)} cannot be imported: ${column.note}.`;
    this.warn(null, column, { code: 'ignored_column', detail });
  }

  /** Notes a record whose stored values the findings give away, for the audit log. */
  noteShown(key: string): void {
    if (this.shownKeys.length < 2 * MOST_LISTED) this.shownKeys.push(key);
  }

  ask(question: Question): void {
    const { option, detail } = question;
    this.questions.push({ ...question, row: null, column: null });
    this.fail(null, undefined, { code: 'ambiguous_file', detail, hint: settledBy(question), option });
  }

  /** Each question is asked once for a column. */
  doubt(row: number, column: SheetColumn, { option, words }: Ambiguity): void {
    const isFirst = this.isFirst(`${option} ${column.index}`);
    if (!isFirst && !CODES[option]) return;
    const question = { option, ...words() };
    if (isFirst)
      this.questions.push({ ...question, detail: clip(question.detail, LONGEST_DETAIL), row, column: column.header });
    const detail = `In the column ${quote(column.header)}: ${question.detail}`;
    this.fail(row, column, { code: CODES[option] ?? 'ambiguous_value', detail, hint: settledBy(question), option });
  }

  /** Returns a function that forgets all that is found from here on, for work that may be run again. */
  mark(): () => void {
    const { errorCount, warningCount } = this;
    const asked = [...this.asked];
    const lists = [this.errors, this.warnings, this.questions, this.shownKeys].map((list) => ({
      list,
      length: list.length,
    }));
    return () => {
      [this.errorCount, this.warningCount, this.asked] = [errorCount, warningCount, new Set(asked)];
      for (const { list, length } of lists) list.length = length;
    };
  }

  get keys(): readonly string[] {
    return this.shownKeys;
  }

  get report(): Pick<ImportReport, 'errors' | 'error_count' | 'warnings' | 'warning_count' | 'questions'> {
    return {
      errors: sorted(this.errors),
      error_count: this.errorCount,
      warnings: sorted(this.warnings),
      warning_count: this.warningCount,
      questions: this.questions,
    };
  }

  private isFirst(topic: string): boolean {
    return this.asked.size < this.asked.add(topic).size;
  }
}
