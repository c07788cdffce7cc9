import iconv from 'iconv-lite';
import { z } from 'zod';
import { timeZoneSchema } from '../../../query/schema.js';
import { HEAD_ROWS } from './file/sheet.js';

const MOST_CHANGES = 10_000;

export const flag = (name: string): z.ZodOptional<z.ZodCodec<z.ZodString, z.ZodBoolean>> =>
  z.stringbool({ error: `\`${name}\` is true or false.` }).optional();
export const shortText = z
  .string()
  .max(1000)
  .refine((text) => !text.includes('\0'), 'Text cannot hold a NUL character.');
export const repeated = z.union([shortText, z.array(shortText)]).transform((given) => [given].flat());

/** How to read a file, where it does not say so itself. */
export const fileOptionsShape = {
  sheet: shortText.optional(),
  encoding: z
    .string()
    .refine((name) => iconv.encodingExists(name) && !/base64|hex/i.test(name), 'That is not a known encoding.')
    .optional(),
  delimiter: z.enum(['comma', 'semicolon', 'tab', 'pipe', 'none']).optional(),
  decimal_mark: z.enum(['point', 'comma']).optional(),
  date_order: z.enum(['dmy', 'mdy']).optional(),
  short_years: z.enum(['past', '2000s']).optional(),
  non_finite: z.enum(['empty', 'store']).optional().describe('For `NaN` and `Infinity` in a column of numbers.'),
  time_zone: timeZoneSchema.optional().describe('For times that have no offset. Default UTC.'),
};

export const importOptionsSchema = z.strictObject({
  dry_run: flag('dry_run'),
  id: z
    .uuid()
    .optional()
    .describe('Chosen by the caller, to follow the progress. An import with it is done only once.'),
  mode: z.enum(['upsert', 'update', 'create']).optional(),
  match_by: shortText.optional().describe('The field that finds a record. By default, the key.'),
  map: repeated.optional().describe('`C:amount` reads column C into a field, and `C:` leaves it out.'),
  unknown_columns: z.enum(['refuse', 'ignore']).optional(),
  empty: z.enum(['clear', 'keep']).optional().describe('What an empty cell does to a stored value.'),
  damaged: z.enum(['keep', 'accept']).optional().describe('For values that a spreadsheet has spoilt.'),
  units: z
    .enum(['stored', 'shown', 'ask'])
    .optional()
    .describe('For amounts and percentages whose header names no unit. By default they are as stored.'),
  conflicts: z
    .enum(['keep', 'overwrite'])
    .optional()
    .describe('For cells that were edited in the file, and have changed in the record since the export.'),
  reverts: z
    .enum(['write', 'keep'])
    .optional()
    .describe('For cells with no baseline that would undo a logged change. Default `write`.'),
  check: z
    .string()
    .regex(/^[\da-f]{64}$/, '`check` is what a dry run answered under that name.')
    .optional()
    .describe("A dry run's `check`. Nothing is saved unless the changes are still just those."),
  changes: z.coerce.number().int().min(0).max(MOST_CHANGES).optional().describe('How many changes to list.'),
  changes_from: z.coerce.number().int().min(1).optional().describe('The row from which changes are listed.'),
  header_row: z.coerce
    .number()
    .int()
    .min(1)
    .optional()
    .describe(`Among the first ${HEAD_ROWS} rows that hold anything.`),
  reason: shortText.optional().describe('For the audit log.'),
  ...fileOptionsShape,
});

export const questionSchema = z
  .object({
    option: z.string(),
    column: z.string().nullable(),
    row: z.int().nullable(),
    detail: z.string(),
    choices: z.array(z.object({ value: z.string(), label: z.string() })).readonly(),
  })
  .meta({ id: 'FileQuestion' });

const errorSchema = z.object({
  row: z.int().nullable().describe('As a spreadsheet numbers it.'),
  column: z.string().nullable().describe('The header, as it is written.'),
  letter: z.string().nullable(),
  field: z.string().nullable(),
  code: z.string(),
  detail: z.string(),
  hint: z.string().optional(),
  option: z.string().optional().describe('The option that settles it.'),
});

const columnSchema = z.object({
  column: z.string(),
  letter: z.string(),
  field: z.string().nullable(),
  use: z.enum(['match', 'write', 'ignored', 'unknown', 'baseline']),
  note: z.string().optional().describe('Why it is ignored, or cannot be changed.'),
  example: z.string().optional(),
  unit: z.string().optional().describe('What its numbers are read as, where a field has two units.'),
  decimal_mark: z.enum(['point', 'comma']).optional(),
  date_order: z.enum(['dmy', 'mdy']).optional(),
});

const changeSchema = z.object({
  row: z.int(),
  action: z.enum(['create', 'update']),
  key: z.string().nullable(),
  before: z.record(z.string(), z.unknown()).nullable(),
  after: z.record(z.string(), z.unknown()),
  currencies: z
    .record(z.string(), z.object({ before: z.unknown().optional(), after: z.unknown().optional() }))
    .optional()
    .describe('The currency of each amount among those, which are as stored.'),
});

const countsShape = { created: z.int(), updated: z.int(), unchanged: z.int() };

export const importReportSchema = z
  .object({
    dry_run: z.boolean(),
    rows: z.int(),
    ...countsShape,
    errors: z.array(errorSchema),
    error_count: z.int().describe('It can be more than `errors` lists.'),
    warnings: z.array(errorSchema).describe('They do not stop the import.'),
    warning_count: z.int(),
    questions: z.array(questionSchema),
    mapping: z.array(columnSchema),
    sample: z.array(changeSchema),
    changes: z.array(changeSchema).describe('As many as the option `changes` asks for, in the order of their rows.'),
    changes_next: z.int().nullable().describe('The row of the first change after those, for `changes_from`.'),
    check: z.string().describe('A digest of all the changes, to send with the real import.'),
    detected: z.object({
      format: z.enum(['csv', 'xlsx']),
      encoding: z.string().optional(),
      delimiter: z.string().optional(),
      sheet: z.string().optional(),
      sheets: z.array(z.string()).readonly().optional(),
      header_row: z.int(),
      time_zone: z.string(),
    }),
  })
  .meta({ id: 'ImportReport' });

export const importRunSchema = z
  .object({
    id: z.string(),
    dry_run: z.boolean(),
    state: z.enum(['running', 'done', 'failed']),
    rows: z.int().nullable().describe('Null until the file has been read through.'),
    rows_done: z.int(),
    result: z.object(countsShape).nullable(),
    started_at: z.iso.datetime(),
  })
  .meta({ id: 'ImportRun' });

export const runsQuerySchema = z.strictObject({ id: z.uuid().optional() });

export type ReadOptions = z.infer<z.ZodObject<typeof fileOptionsShape>>;
export type ImportOptions = z.infer<typeof importOptionsSchema>;
export type ImportReport = z.infer<typeof importReportSchema>;
export type ImportError = z.infer<typeof errorSchema>;
export type ImportRun = z.infer<typeof importRunSchema>;
export type FileQuestion = z.infer<typeof questionSchema>;
export type MappedColumn = z.infer<typeof columnSchema>;
export type RowChange = z.infer<typeof changeSchema>;
