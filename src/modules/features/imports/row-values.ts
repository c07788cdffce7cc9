import { invalidValue } from '../../../catalog/resolve/values.js';
import type { Value } from '../../../query/exact-json.js';
import { encodeKey } from '../../../query/record-key.js';
import { maskField, shownValue } from '../../core/reader/presenting/present.js';
import { isSame } from '../../core/writer/values/compare.js';
import { whyReadOnly } from '../../core/writer/values/editable.js';
import { collect, type Fault } from '../../core/writer/values/fault.js';
import { isMaskedValue } from '../../core/writer/values/given-values.js';
import { toCell } from '../../core/writer/values/to-cell.js';
import type { Baseline } from '../exports/formats/baseline.js';
import { letterOf } from '../exports/formats/xlsx/column-letters.js';
import { EMPTY_TEXT, isBlank, type SheetCell } from './file/sheet.js';
import type { Findings } from './findings.js';
import type { MatchedRow } from './match-rows.js';
import { pairOf, storedIn } from './pair-columns.js';
import type { ImportedColumn, ImportPlan } from './plan-import.js';
import { conflictIn, isAsExported } from './row-baseline.js';
import { Ambiguity, whetherDamaged, whichZone } from './values/ambiguities.js';
import { areZonesApart, damageOf, damageTo } from './values/damage.js';
import { readWrittenDate } from './values/dates.js';
import { asMaskedValue, writtenText } from './values/read-cell.js';
import { cleanText } from './values/words.js';

export interface RowEdit extends MatchedRow {
  readonly values: Map<ImportedColumn, Value>;
}

/** Undefined leaves the field unchanged or, in a new record, at its default. */
type Reading = Value | Ambiguity | undefined;

function readOrStub(cell: SheetCell, { conventions, read, isMasked }: ImportedColumn): Value | Ambiguity {
  const text = writtenText(cell, conventions).trim();
  // A masked value (a stub) that does not match the stored value's is passed on, and the write refuses it.
  return (isMasked || text.startsWith('•') ? asMaskedValue(text) : undefined) ?? read(cell);
}

function forNewRecord({ resource, options }: ImportPlan, cell: SheetCell, source: ImportedColumn): Reading {
  const { field } = source;
  const damage = options.damaged === 'accept' ? undefined : damageTo(cell, field);
  if (damage) return whetherDamaged(damage, false);
  const value = readOrStub(cell, source);
  if (value !== null) return value;
  // Use an explicit NULL where that means the same, because rows that set the same fields are inserted together.
  const isNull = field.nullable && field.source.kind === 'column' && !field.source.hasDefault;
  return isNull && !whyReadOnly(resource, field, 'create') ? null : undefined;
}

/**
 * Whether a cell is exactly the stored value as an export writes it. Such a cell need not be parsed, and might not be
 * parseable.
 */
function isUntouched(cell: SheetCell, { field, conventions, print }: ImportedColumn, held: Value): boolean {
  if (held === null || held === '') return isBlank(cell) && (held === '' || cell !== EMPTY_TEXT);
  const [text, printed] = [writtenText(cell, conventions), print(held)];
  // An export with local times writes them with no offset and no fraction of a second.
  if (
    field.type === 'timestamp' &&
    printed.slice(0, 19) === `${text.replace(' ', 'T')}${text.length === 10 ? 'T00:00:00' : ''}`
  )
    return true;
  if (field.type !== 'decimal' && field.type !== 'float') return text === printed;
  const isText = typeof cell === 'string';
  return (
    (text === printed && (!isText || conventions.mark !== ',')) ||
    (conventions.mark !== '.' && text === printed.replace('.', ','))
  );
}

function forRecord(
  { options }: ImportPlan,
  cell: SheetCell | undefined,
  source: ImportedColumn,
  stored: Value | undefined,
  baseline: Baseline | undefined,
): Reading {
  const { field, isMasked, conventions } = source;
  const held = shownValue(field, stored);
  if (isBlank(cell) && (options.empty === 'keep' || (held === null && cell !== EMPTY_TEXT))) return undefined;
  if (cell === undefined && conventions.delimiter) {
    throw invalidValue('The row ends before this column.', undefined, 'To clear the value, give an empty cell.');
  }
  const given = cell ?? '';
  if (!isMasked && isUntouched(given, source, held)) return undefined;
  if (baseline && isAsExported(baseline, source, given)) return undefined;
  const value = readOrStub(given, source);
  if (value instanceof Ambiguity) return value;
  if (isMaskedValue(value) && value === maskField(field, held)) return undefined;
  if (!isMasked && isSame(field, held, value)) return undefined;
  // Saving a file can change line ends and the encoding of accents, which is not an edit. Removing surrounding spaces
  // is one.
  if (!isMasked && field.type === 'text' && typeof held === 'string' && cleanText(held) === value) {
    if (held === held.trim() || writtenText(given, conventions) !== value) return undefined;
  }
  if (
    field.type === 'timestamp' &&
    !options.time_zone &&
    !isMasked &&
    typeof held === 'string' &&
    typeof value === 'string'
  ) {
    const text = writtenText(given, conventions).trim();
    if (areZonesApart(value, held) && !readWrittenDate(text)?.offset) return whichZone(text, held);
  }
  const damage = damageTo(given, field) ?? (isMasked ? undefined : damageOf(field, value, held));
  if (!damage || options.damaged === 'accept') return value;
  return options.damaged === 'keep' ? undefined : whetherDamaged(damage, true);
}

/** Like `forRecord`, but a value is not written over one that has changed since the export. */
function forExportedRecord(plan: ImportPlan, row: MatchedRow, source: ImportedColumn, findings: Findings): Reading {
  const { record, baseline } = row;
  const [cell, stored] = [row.cells[source.index], storedIn(record, source)];
  const value = forRecord(plan, cell, source, stored, baseline);
  const { conflicts } = plan.options;
  if (!baseline || value === undefined || conflicts === 'overwrite') return value;
  if (value instanceof Ambiguity && value.option !== 'damaged') return value;
  const conflict = conflictIn(baseline, source, cell, stored, row.currencies?.get(source));
  if (!conflict) return value;
  if (conflicts === 'keep') return undefined;
  findings.noteShown(encodeKey(record?.key ?? []));
  return conflict;
}

/** The values that a row would write. Undefined if it has faults, which are all reported. */
export function valuesOf(
  plan: ImportPlan,
  row: MatchedRow,
  findings: Findings,
): Map<ImportedColumn, Value> | undefined {
  const { number, cells, record, unread, isLost = false } = row;
  const values = new Map<ImportedColumn, Value>();
  let isSound = !isLost && !unread?.size;
  const check = <T>(source: ImportedColumn, step: () => T): T | undefined => {
    const faults: Fault[] = [];
    const result = collect(faults, source.field.name, '', step);
    for (const fault of faults) findings.fail(number, source, fault);
    isSound &&= faults.length === 0;
    return result;
  };
  for (const source of plan.sources) {
    if ((source.use === 'match' && (record ?? isLost)) || unread?.has(source)) continue;
    const value = check(source, () =>
      record ? forExportedRecord(plan, row, source, findings) : forNewRecord(plan, cells[source.index] ?? '', source),
    );
    if (value instanceof Ambiguity) {
      findings.doubt(number, source, value);
      isSound = false;
    } else if (value !== undefined) values.set(source, value);
  }
  // The writer would not notice where one of the two is unchanged, and so is not sent.
  const given = plan.sources.filter((source) => pairOf(source) && !isBlank(cells[source.index]));
  for (const source of given) {
    const first = given.find(({ field }) => field === source.field);
    if (!first || first === source) continue;
    const detail = `Columns ${letterOf(first.index)} and ${letterOf(source.index)} are stored in the same place, so only one can be filled.`;
    findings.fail(number, source, { code: 'invalid_value', detail });
    return undefined;
  }
  for (const column of plan.headless) {
    if (isBlank(cells[column.index])) continue;
    const detail = `Column ${letterOf(column.index)} has a value but no header.`;
    const hint = `If a cell holds the delimiter, put it in quotes. Or leave the column out, with \`map=${letterOf(column.index)}:\`.`;
    findings.fail(number, column, { code: 'extra_cell', detail, hint });
    return undefined;
  }
  if (isSound) return values;
  // This row will not reach the writer, so validate its other values here, to report all its faults at once.
  for (const [source, value] of values) {
    if (typeof value !== 'string' || !asMaskedValue(value))
      check(source, () => toCell(plan.resource, source.field, value, 'UTC'));
  }
  return undefined;
}
