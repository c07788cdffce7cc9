import type { HomeQueryable } from '../../../../db/home.js';
import { sql } from '../../../../db/sql.js';
import { uploadNamedBy } from '../../../../query/document-format.js';
import { Problem, quote } from '../../../../query/problem.js';
import type { AuditLog } from '../../../core/audit/audit-log.js';
import { findUpload, isWaiting, partsOf, unknownUpload } from '../../../core/documents/upload-table.js';
import type { FoundDocument } from '../../../core/reader/document-reader.js';
import { faultOf, problemOf } from '../../../core/writer/values/fault.js';
import type { Values } from '../../../core/writer/values/given-values.js';
import type { RequestContext } from '../../../platform/http/request-context.js';
import type { ActionName } from '../define/find-action.js';
import { fileFieldsOf, type Form, type Input, type InputOf } from '../define/form.js';
import type { RunRow } from './run-table.js';

/** A form as one user fills it in. */
export interface Filling extends ActionName {
  readonly user: string;
  readonly form: Form | undefined;
}

function uploadsIn(form: Form | undefined, input: object): [field: string, id: string][] {
  return Object.entries(input).flatMap(([field, value]): [string, string][] => {
    const id = fileFieldsOf(form).has(field) ? uploadNamedBy(value) : undefined;
    return id === undefined ? [] : [[field, id]];
  });
}

function lost(field: string): Problem {
  return problemOf([{ ...faultOf(unknownUpload(field)), field, part: 'input' }]);
}

/** The input, with what the server knows of each file in place of what the request says of it. */
export async function withFiles(
  home: HomeQueryable,
  { user, form, ...named }: Filling,
  input: Values = {},
): Promise<Values> {
  const known = { ...input };
  for (const [field, id] of uploadsIn(form, input)) {
    const row = await findUpload(home, id, isWaiting(user, { ...named, field }));
    if (!row) throw lost(field);
    known[field] = { upload: row.upload, name: row.name, type: row.type, size: row.size };
  }
  return known;
}

/** Gives a new run its files, which are then kept for as long as it is. */
export async function claimFiles(
  home: HomeQueryable,
  { user, form, ...named }: Filling,
  input: object,
  run: string,
): Promise<void> {
  for (const [field, id] of uploadsIn(form, input)) {
    const claimed = await home.query(sql`
      UPDATE backroom.uploads SET run_id = ${run} WHERE id = ${id} AND ${isWaiting(user, { ...named, field })} RETURNING id`);
    if (claimed.length === 0) throw lost(field);
  }
}

/** The input as a handler gets it, in which a file can be read. */
export function forHandler(input: Input, read: (upload: string) => Promise<Buffer>): InputOf<Form> {
  const entries = Object.entries(input).map(([name, value]) => {
    const isFile = typeof value === 'object' && value !== null;
    return [name, isFile ? { ...value, bytes: () => read(value.upload) } : value];
  });
  return Object.fromEntries(entries) as InputOf<Form>;
}

/** A file of a run that the caller can see. */
export async function fileOfRun(
  { home, audit }: { readonly home: HomeQueryable; readonly audit: AuditLog },
  request: RequestContext,
  run: RunRow,
  field: string,
): Promise<FoundDocument> {
  const row = await findUpload(home, uploadNamedBy(run.input[field]) ?? '', sql`run_id = ${run.id}`);
  if (!row) throw new Problem(404, 'no_document', `The run has no file ${quote(field)}.`);
  return {
    name: row.name,
    async open(how) {
      const details = { action: run.action, run: run.id, field, size: row.size, ...how };
      await audit.recordNow(request, { action: 'action.document', resource: run.resource, details });
      return partsOf(home, row);
    },
  };
}
