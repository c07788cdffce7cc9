import { Injectable } from '@nestjs/common';
import type { Field, Resource } from '../../../catalog/model.js';
import { documentFormatFor, findDocument } from '../../../catalog/resolve/documents.js';
import { fieldOperand, type Operand, type Subject } from '../../../catalog/resolve/predicate.js';
import { scopeOf } from '../../../catalog/resolve/rules.js';
import type { Value } from '../../../query/exact-json.js';
import { Cut } from '../../../query/cut.js';
import { Problem, quote } from '../../../query/problem.js';
import { encodeKey } from '../../../query/record-key.js';
import type { StoredRow } from '../../../stores/query-engine.js';
import { executionOf, type Visit } from '../access/gate.js';
import { requireRight } from '../access/rights.js';
import { AuditLog } from '../audit/audit-log.js';
import { Storages } from '../documents/storages.service.js';
import { type Content, documentChanged, SLICE_BYTES } from '../documents/storages/content.js';
import { isUnreadable, planRecord, recordNotFound } from './planning/record-keys.js';
import { shownValue } from './presenting/present.js';
import { StoreRouter } from './store-router.js';

/** A document that the caller may see. */
export interface FoundDocument {
  /** As the data has it, which may be anything. */
  readonly name: string;
  /** Logs the view, and gives the bytes once that has committed. Call it outside the gate: a storage may be slow. */
  open(details?: object): Promise<Content>;
}

type Fetch = (operands: readonly Operand[]) => Promise<StoredRow | undefined>;

const operandOf = (subject: Subject): Operand => ({ kind: 'subject', hops: [], subject });

/** Each slice is a statement of its own, which tests the caller's scope again. */
function bytesIn(field: Field, value: Value, fetch: Fetch): Content {
  if (!(value instanceof Cut)) {
    const whole = Buffer.from((value as string).slice(2), 'hex');
    return { size: whole.length, slice: (start, length) => Promise.resolve(whole.subarray(start, start + length)) };
  }
  const { size } = value;
  const read = async (slice: Subject['slice']): Promise<Value | undefined> =>
    (await fetch([operandOf({ field, slice })]))?.values[0];
  // The first slice settles the rest of it.
  let mark = `${size}-`;
  async function slice(start: number, length: number): Promise<Buffer> {
    const text = await read({ start, length });
    if (typeof text !== 'string' || !text.startsWith(mark)) throw documentChanged();
    mark = text.slice(0, text.indexOf(':') + 1);
    return Buffer.from(text.slice(mark.length), 'base64');
  }
  return { size, slice, digest: (start, length) => read({ start, length, digest: true }) };
}

/** Reads the documents that records hold, under the same rights as the records. */
@Injectable()
export class DocumentReader {
  constructor(
    private readonly stores: StoreRouter,
    private readonly storages: Storages,
    private readonly audit: AuditLog,
  ) {}

  /** With a `reason`, it reveals a masked document. */
  async find(visit: Visit, resource: Resource, key: string, name: string, reason?: string): Promise<FoundDocument> {
    const { context, request } = visit;
    if (reason !== undefined) requireRight(visit, resource, 'reveal');
    const { field, format } = findDocument(resource, name, context, reason !== undefined);
    const nameField = resource.fields.get(documentFormatFor(format, resource, context).name_field ?? '');
    const selection = { resource, where: scopeOf(resource, context) };
    const readsMembers = (await visit.segments.settle()).size > 0;
    const tags = { resource: resource.name, task: 'document' };
    const execution = {
      ...executionOf(visit, tags),
      readsMembers,
      mostBytes: Math.max(context.limits.pageBytes, 2 * SLICE_BYTES),
    };
    const fetch: Fetch = async (operands) =>
      (await this.stores.list(planRecord(selection, key, operands), execution))[0];

    const held = operandOf({ field, cut: format.holds === 'bytes' ? 'start' : undefined });
    const row = await fetch(nameField ? [held, fieldOperand(nameField)] : [held]).catch((error: unknown) => {
      if (!isUnreadable(error)) throw error;
    });
    if (!row) throw recordNotFound(resource, key);
    const [value, given] = [shownValue(field, row.values[0]), nameField && shownValue(nameField, row.values[1])];
    if (value === null || value === '') throw new Problem(404, 'no_document', `${quote(name)} holds no document.`);
    const path = format.holds === 'key' && typeof value === 'string' ? value : undefined;
    const open = async (details?: object): Promise<Content> => {
      const content =
        format.holds === 'bytes' ? bytesIn(field, value, fetch) : await this.storages.open(format.storage, path ?? '');
      if (!content)
        throw new Problem(404, 'document_missing', `The file that ${quote(name)} names is not in its storage.`);
      const about = { resource: resource.name, keys: [encodeKey(row.key)] };
      if (reason !== undefined)
        await this.audit.recordNow(request, { ...about, action: 'record.reveal', reason, details: { field: name } });
      await this.audit.recordNow(request, {
        ...about,
        action: 'record.document',
        details: { field: name, size: content.size, ...details },
        sources: [resource.name],
      });
      return content;
    };
    return { name: (typeof given === 'string' && given.trim()) || (path ?? `${name}-${row.key.join('-')}`), open };
  }
}
