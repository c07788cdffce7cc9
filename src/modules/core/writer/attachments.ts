import { holdsBytes } from '../../../catalog/field-facts.js';
import type { Field, Resource } from '../../../catalog/model.js';
import { documentIn } from '../../../catalog/resolve/documents.js';
import { invalidValue } from '../../../catalog/resolve/values.js';
import { sql } from '../../../db/sql.js';
import { parseSummary } from '../../../query/cut.js';
import { type DocumentFormat, uploadNamedBy } from '../../../query/document-format.js';
import type { Value } from '../../../query/exact-json.js';
import { Problem, quote } from '../../../query/problem.js';
import { requireAcceptable } from '../documents/acceptable.js';
import { wholeOf } from '../documents/storages/content.js';
import {
  findUpload,
  isWaiting,
  partsOf,
  unknownUpload,
  UPLOAD_USED,
  type UploadRow,
} from '../documents/upload-table.js';
import { shownValue } from '../reader/presenting/present.js';
import type { Outcome } from './bisect.js';
import type { RowDraft } from './draft.js';
import { whyReadOnly } from './values/editable.js';
import { isMaskedValue, type Values } from './values/given-values.js';
import type { WriteContext } from './write-context.js';

/** A value that named an upload, with what its field is to hold. */
class Attachment {
  constructor(
    readonly upload: UploadRow,
    readonly stored: string,
    readonly storage: string | undefined,
  ) {}

  /** For an audit event that lists the values that were asked for. */
  toJSON(): object {
    return { name: this.upload.name, size: this.upload.size };
  }
}

/** A file of the action that is running, for the action's own code. */
export function findRunUpload({ journal, visit }: WriteContext, id: string): Promise<UploadRow | undefined> {
  return findUpload(journal.home, id, sql`user_id = ${visit.request.caller.id} AND run_id IS NOT NULL`);
}

async function attach(
  write: WriteContext,
  resource: Resource,
  name: string,
  id: string,
): Promise<Attachment | undefined> {
  const field = resource.fields.get(name);
  const format = field && documentIn(resource, field);
  if (!format || format.holds === 'url') return undefined;
  const { home } = write.journal;
  const upload = await (write.trusted
    ? findRunUpload(write, id)
    : findUpload(home, id, isWaiting(write.visit.request.caller.id, { resource: resource.name, field: name })));
  if (!upload) return undefined;
  requireAcceptable(name, format, upload, write.context.limits);
  if (format.holds === 'key')
    return new Attachment(upload, await write.uploads.placeIn(format.storage, home, upload), format.storage);
  return new Attachment(upload, `\\x${(await wholeOf(partsOf(home, upload))).toString('hex')}`, undefined);
}

/** Runs a write whose values may name uploads. One that is stored is marked as used, exactly if the write commits. */
export async function withAttachments<Row extends { readonly values: Values }>(
  write: WriteContext,
  resource: Resource,
  rows: readonly Row[],
  work: (rows: readonly Row[]) => Promise<Outcome[]>,
): Promise<Outcome[]> {
  const attached: Row[] = [];
  const used: { index: number; attachment: Attachment }[] = [];
  for (const [index, row] of rows.entries()) {
    let { values } = row;
    for (const [name, value] of Object.entries(values)) {
      const id = uploadNamedBy(value);
      const attachment = id === undefined ? undefined : await attach(write, resource, name, id);
      if (!attachment) continue;
      values = { ...values, [name]: attachment as unknown as Value };
      used.push({ index, attachment });
    }
    attached.push(values === row.values ? row : { ...row, values });
  }
  const outcomes = await work(attached);
  for (const { index, attachment } of used) {
    if (outcomes[index]?.status === 'refused') continue;
    await write.journal.onCommit(UPLOAD_USED, { upload: attachment.upload.upload, storage: attachment.storage });
  }
  return outcomes;
}

/** What to store for a value. Whoever could type a key could read any document in its storage, so only code may. */
export function storedFor(
  write: WriteContext,
  resource: Resource,
  { before }: RowDraft,
  field: Field,
  value: Value,
): Value {
  if (value instanceof Attachment) return value.stored;
  const holds = documentIn(resource, field)?.holds;
  if (!holds || holds === 'url' || value === null || isMaskedValue(value)) return value;
  if (uploadNamedBy(value) !== undefined) throw unknownUpload(field.name);
  const isOpen = write.context.policy.visibility(resource, field.name) === 'visible';
  if (isOpen && before && value === shownValue(field, before.values.get(field))) return value;
  if (holdsBytes(field) && parseSummary(value))
    throw invalidValue(`${quote(field.name)} was given a summary of bytes, and not the bytes.`, undefined);
  if (holds === 'bytes' || write.trusted || value === '') return value;
  throw new Problem(400, 'invalid_value', `${quote(field.name)} takes an upload or null, and not a key.`, {
    hint: 'Upload the file, and the server chooses its key.',
  });
}

function factsOf(format: DocumentFormat, value: Value): [field: string | undefined, text: string | null][] {
  const upload = value instanceof Attachment ? value.upload : undefined;
  return [
    [format.name_field, upload?.name ?? null],
    [format.type_field, upload?.type ?? null],
    [format.size_field, upload ? String(upload.size) : null],
  ];
}

/** Sets the fields that hold the name, the type and the size of a file that is attached or removed, unless the caller set them. */
export function keepFileFacts({ context }: WriteContext, resource: Resource, draft: RowDraft, values: Values): void {
  for (const [name, value] of Object.entries(values)) {
    const field = resource.fields.get(name);
    const isChanged =
      field && (value instanceof Attachment || (value === null && draft.before && draft.cells.has(field)));
    const format = isChanged && documentIn(resource, field);
    for (const [factName = '', text] of format ? factsOf(format, value) : []) {
      const fact = resource.fields.get(factName);
      if (fact?.source.kind !== 'column' || fact.type === 'enum' || fact.transform || draft.cells.has(fact)) continue;
      if (whyReadOnly(resource, fact, draft.before ? 'update' : 'create') || (text === null && !fact.nullable))
        continue;
      if (context.policy.isLocked?.(resource, factName)) continue;
      // The end of a name tells what opens the file.
      draft.cells.set(
        fact,
        text &&
          Array.from(text)
            .slice(-(fact.source.size?.length ?? Infinity))
            .join(''),
      );
    }
  }
}
