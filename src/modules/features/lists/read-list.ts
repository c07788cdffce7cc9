import type { Field, Resource } from '../../../catalog/model.js';
import type { ResolveContext } from '../../../catalog/resolve/context.js';
import { Problem } from '../../../query/problem.js';
import type { Spellings } from '../../core/reader/find-records.js';
import { keyParts } from '../../core/reader/planning/record-keys.js';
import { openSheet } from '../imports/file/open-sheet.js';
import { type Question, type SheetCell, type SheetRow, textOf } from '../imports/file/sheet.js';
import type { Upload } from '../imports/file/upload.js';
import { Headers, matchableField } from '../imports/headers.js';
import { type Identifier, spellingsOf } from '../imports/identify.js';
import { givenConventions } from '../imports/profile.js';
import { Ambiguity } from '../imports/values/ambiguities.js';
import { damageTo } from '../imports/values/damage.js';
import { cellReader } from '../imports/values/read-cell.js';
import type { ListOptions, Unmatched } from './list-schemas.js';
import { columnsFor, layoutOf, readEntries } from './read-entries.js';

export interface UploadedList {
  readonly fields: readonly Field[];
  readonly entries: readonly (Unmatched & { readonly spellings: Spellings })[];
  readonly repeats: number;
  readonly questions: readonly Question[];
}

/** `Ada <ada@example.com>` and `mailto:ada@example.com`, as mail programs copy them. */
const ADDRESS = /^[^<>]*<([^\s<>@]+@[^\s<>@]+)>$|^mailto:(\S+)$/i;

/**
 * Splits a cell at spaces if it holds UUIDs or email addresses. In any other value a space may be part of the text, or
 * group a number's digits.
 */
function splitter([field]: readonly Field[]): (cell: SheetCell) => SheetCell[] {
  return (cell) => {
    if (typeof cell !== 'string') return [cell];
    const words = cell.trim().split(/\s+/);
    const areEntries = field?.type === 'uuid' || words.every((word) => word.includes('@'));
    return words.length > 1 && areEntries ? words : [cell];
  };
}

function spell(
  cells: readonly SheetCell[],
  identifiers: readonly Identifier[],
  resource: Resource,
): Spellings | Ambiguity {
  const [first = ''] = cells;
  if (cells.length < identifiers.length)
    return [keyParts(resource, textOf(first).trim()) ?? []].filter(({ length }) => length);
  const parts = identifiers.map((identifier, index) => spellingsOf(cells[index] ?? '', identifier, false));
  const doubt = parts.find((part) => part instanceof Ambiguity);
  if (doubt) return doubt;
  const texts = parts as string[][];
  if (texts.length > 1) return texts.every(({ length }) => length) ? [texts.map((part) => part.at(-1) ?? '')] : [];
  const address =
    identifiers[0]?.field.type === 'text' && !identifiers[0].field.transform && ADDRESS.exec(texts[0]?.at(-1) ?? '');
  return [...texts.flat(), ...(address ? [address[1] ?? address[2] ?? ''] : [])].map((text) => [text]);
}

/** The entries of a pasted list or a file, and the ways in which each could be stored. */
export async function readList(
  upload: Upload,
  resource: Resource,
  context: ResolveContext,
  options: ListOptions,
): Promise<UploadedList> {
  const { importBytes: mostBytes, listEntries: most } = context.limits;
  const fields =
    options.field === undefined ? resource.key : [matchableField(resource, options.field, context, '/field')];
  const headers = new Headers(resource, context);
  const recognise = (row: SheetRow): number => (columnsFor(fields, headers, row) ? 1 : 0);
  const sheet = await openSheet(upload, { ...options, mostBytes, mostRows: most, recognise, anyWidth: true });
  const layout = layoutOf(sheet, headers, fields, options.column);
  const questions = new Map(
    [...sheet.questions, layout.question].flatMap((asked) => (asked ? [[asked.option, asked]] : [])),
  );
  if (questions.size > 0) return { fields, entries: [], repeats: 0, questions: [...questions.values()] };

  const conventions = givenConventions(sheet, options);
  const identifiers = fields.map((field) => ({ field, conventions, read: cellReader(field, conventions) }));
  const { entries, repeats } = await readEntries(sheet, layout, { most, split: splitter(fields) });
  const spelt = entries.map(({ row, cells }) => {
    const place = {
      row,
      entry: cells
        .map((cell) => textOf(cell).trim())
        .join(', ')
        .slice(0, 300),
    };
    try {
      const spellings = spell(cells, identifiers, resource);
      if (!(spellings instanceof Ambiguity))
        return { ...place, spellings, detail: fields[0] && damageTo(cells[0] ?? '', fields[0]) };
      const words = spellings.words();
      const { option } = spellings;
      if (option !== 'damaged' && !questions.has(option)) questions.set(option, { option, ...words });
      return { ...place, spellings: [], detail: words.detail };
    } catch (error) {
      if (error instanceof Problem) return { ...place, spellings: [], detail: error.message };
      throw error;
    }
  });
  return { fields, entries: spelt, repeats, questions: [...questions.values()] };
}
