import type { Field, Resource } from '../../../catalog/model.js';
import type { ResolveContext } from '../../../catalog/resolve/context.js';
import type { Value } from '../../../query/exact-json.js';
import { didYouMean, quote } from '../../../query/problem.js';
import { storedUnitOf } from '../../../query/shown-values.js';
import type { Visit } from '../../core/access/gate.js';
import { BaselineColumn } from '../exports/formats/baseline.js';
import { type CellType, textOf as exportedText, unguardFormula } from '../exports/formats/cell-format.js';
import { distinctNames, shownUnitOf } from '../exports/formats/units.js';
import { letterOf } from '../exports/formats/xlsx/column-letters.js';
import { type ColumnUnit, formatFound, unitOf } from './column-units.js';
import { openSheet } from './file/open-sheet.js';
import { type Sheet, textOf } from './file/sheet.js';
import type { Upload } from './file/upload.js';
import type { Findings } from './findings.js';
import { headerRowOf, Headers } from './headers.js';
import type { ImportOptions, ImportReport, MappedColumn } from './import-schemas.js';
import { mapColumns, type SheetColumn } from './mapping.js';
import { areAlternatives } from './pair-columns.js';
import { conventionsOf, givenConventions, profileOf, type SheetProfile } from './profile.js';
import { cellReader, type CellReader, type Conventions } from './values/read-cell.js';
import { cleanText, nameReader, readBoolean } from './values/words.js';

/** A column whose cells can be compared with a baseline. */
export interface ComparedColumn extends SheetColumn {
  readonly type: CellType;
  readonly exported: BaselineColumn;
  readonly conventions: Conventions;
  readonly read: CellReader;
  /** A stored value as an export writes it. */
  readonly print: (held: Value) => string;
  /** For an ignored column, the field whose values it shows, if there is one. */
  readonly shown?: Field;
  /** Set where values have names. `read` gives the value that a text names. */
  readonly names?: { readonly all: readonly string[]; readonly read: (text: string) => string | undefined };
}

/** A column that is read into a field. */
export interface ImportedColumn extends ComparedColumn {
  readonly field: Field;
  readonly isMasked: boolean;
  readonly unit?: ColumnUnit;
  /** How the file writes its cells. `conventions` differ where those are converted before they are read. */
  readonly written: Conventions;
}

export interface ImportPlan {
  readonly resource: Resource;
  readonly options: ImportOptions;
  readonly sheet: Sheet;
  readonly headerRow: number;
  readonly sources: readonly ImportedColumn[];
  /** The sources that find a record. */
  readonly matchBy: readonly ImportedColumn[];
  /** Columns with values but no header. A value in one means that its row's cells have shifted. */
  readonly headless: readonly SheetColumn[];
  /** Columns that an export can write, and an import cannot. */
  readonly ignored: readonly ComparedColumn[];
  readonly baseline?: { readonly column: SheetColumn; readonly resource: BaselineColumn };
  readonly described: Pick<ImportReport, 'rows' | 'mapping' | 'detected'>;
}

function describe(
  { index, header, use, field, note }: SheetColumn,
  example?: string,
  source?: ImportedColumn,
): MappedColumn {
  const { written: conventions, unit: { side, format } = {} } = source ?? {};
  const unit = format && side !== 'unknown' ? (side === 'shown' ? shownUnitOf : storedUnitOf)(format) : undefined;
  const decimal_mark = conventions?.mark && (conventions.mark === '.' ? 'point' : 'comma');
  const place = { column: header, letter: letterOf(index) };
  return {
    ...place,
    field: field?.name ?? null,
    use,
    note,
    example,
    unit,
    decimal_mark,
    date_order: conventions?.order,
  };
}

function namesIn({ found, use }: SheetColumn, context: ResolveContext): ComparedColumn['names'] {
  const format = use === 'match' ? undefined : formatFound(found, context);
  if (format?.kind !== 'labels') return undefined;
  const names = distinctNames(format);
  return names.size > 0 ? { all: [...names.values()], read: nameReader(names, Object.keys(format.names)) } : undefined;
}

function ignoredColumns(
  columns: readonly SheetColumn[],
  given: Conventions,
  profile: SheetProfile,
  context: ResolveContext,
): ComparedColumn[] {
  const shownBy = ({ found }: SheetColumn): Field | undefined =>
    found?.kind === 'subject' && !found.subject.path ? found.subject.field : undefined;
  const typed = columns.map((column) => ({ index: column.index, field: column.field ?? shownBy(column) }));
  const readWords: CellReader = (cell) => readBoolean(textOf(cell)) ?? cleanText(textOf(cell));
  return columns
    .filter(({ use, found }) => use === 'ignored' && found)
    .map((column) => {
      const shown = shownBy(column);
      const conventions = conventionsOf(given, profile, column.index, typed);
      const read = shown ? cellReader(shown, conventions) : readWords;
      const exported = new BaselineColumn(unguardFormula(column.header));
      const type = shown?.type ?? 'json_path';
      const print = exportedText(type, conventions.timeZone);
      return { ...column, shown, type, exported, conventions, read, print, names: namesIn(column, context) };
    });
}

/** Reads the file through once, and works out what its columns are. No record is looked at. */
export async function planImport(
  { context, request }: Visit,
  resource: Resource,
  { upload, options }: { readonly upload: Upload; readonly options: ImportOptions },
  findings: Findings,
): Promise<ImportPlan> {
  const { importBytes: mostBytes, importRows: mostRows } = context.limits;
  const headers = new Headers(resource, context);
  const sheet = await openSheet(upload, { ...options, mostBytes, mostRows, recognise: headers.recognise });
  const header = headerRowOf(sheet.head, headers.recognise, options.header_row);
  const profile = await profileOf(sheet, header.number, mostRows, request.signal);
  const width = Math.max(header.cells.length, profile.evidence.length);
  const mapping = mapColumns(resource, context, { headers, header, width }, options);
  const columns = mapping.columns.filter((column) => column.header || column.field || profile.evidence[column.index]);
  for (const question of sheet.questions) findings.ask(question);

  const given = givenConventions(sheet, options);
  const sources: ImportedColumn[] = [];
  for (const column of columns) {
    const { field, index } = column;
    const first = sources.find((source) => source.field === field && !areAlternatives(source, column));
    if (first) {
      const detail = `Columns ${letterOf(first.index)} and ${letterOf(index)} are both for ${quote(first.field.name)}.`;
      const hint = `Leave one out, with \`map=${letterOf(index)}:\`.`;
      findings.fail(header.number, column, { code: 'repeated_column', detail, hint, option: 'map' });
    } else if (field) {
      const written = conventionsOf(given, profile, index, columns);
      const unit = unitOf({ ...column, field }, written, { context, options, findings });
      const conventions: Conventions = unit?.side === 'shown' ? { ...written, mark: '.' } : written;
      const isMasked = context.policy.visibility(resource, field.name) === 'masked';
      const print = exportedText(field.type, conventions.timeZone);
      const exported = new BaselineColumn(column.reference?.relation.name ?? field.name);
      const read = cellReader(field, conventions);
      const reading = { conventions, written, read, unit, names: namesIn(column, context) };
      sources.push({ ...column, ...reading, field, type: field.type, exported, isMasked, print });
    } else if (column.use === 'unknown' && column.header && options.unknown_columns !== 'ignore') {
      const ways = `Map it with \`map=${letterOf(index)}:field\`, or use \`unknown_columns=ignore\`.`;
      const hint = [didYouMean(column.header, headers.names), ways].filter(Boolean).join(' ');
      const detail = `${quote(resource.name)} has no field ${quote(column.header)}.`;
      findings.fail(header.number, column, { code: 'unknown_column', detail, hint, option: 'map' });
    }
  }
  const matchBy = mapping.matchBy.flatMap((field) => sources.filter((source) => source.field === field));
  if (sources.length === 0 || (options.mode === 'update' && matchBy.length === 0)) {
    const key = resource.key.map(({ name }) => quote(name)).join(' and ');
    const detail = sources.length === 0 ? 'No column names a field that can be imported.' : `An update needs ${key}.`;
    findings.fail(header.number, undefined, { code: 'missing_column', detail, option: 'map' });
    sources.length = 0;
  }
  const described = {
    rows: profile.rows,
    mapping: columns.map((column) =>
      describe(
        column,
        profile.evidence[column.index]?.example,
        sources.find(({ index }) => index === column.index),
      ),
    ),
    detected: { ...sheet.facts, header_row: header.number, time_zone: given.timeZone },
  };
  const headless = columns.filter((column) => column.use === 'unknown' && !column.header);
  const ignored = ignoredColumns(columns, given, profile, context);
  const column = columns.find(({ use }) => use === 'baseline');
  const baseline = column && { column, resource: new BaselineColumn(resource.name) };
  return {
    resource,
    options,
    sheet,
    headerRow: header.number,
    sources,
    matchBy,
    headless,
    ignored,
    baseline,
    described,
  };
}
