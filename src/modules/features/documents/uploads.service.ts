import type { IncomingMessage } from 'node:http';
import { Injectable } from '@nestjs/common';
import type { Resource } from '../../../catalog/model.js';
import { findDocument, mostBytes } from '../../../catalog/resolve/documents.js';
import type { UploadDescription } from '../../../query/document-format.js';
import { Problem, quote } from '../../../query/problem.js';
import { Gate, type Visit } from '../../core/access/gate.js';
import { may, requireRight } from '../../core/access/rights.js';
import { type FileRules, fileTooLarge, requireAcceptable } from '../../core/documents/acceptable.js';
import { safeFileName, sniff, SNIFFED_BYTES } from '../../core/documents/media-type.js';
import type { UploadPurpose } from '../../core/documents/upload-table.js';
import { Uploads } from '../../core/documents/uploads.js';
import { lockedField, requireChangeable } from '../../core/writer/values/editable.js';
import { Writer } from '../../core/writer/writer.js';
import { ConcurrencyLimiter } from '../../platform/http/concurrency-limiter.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import { Settings } from '../../platform/settings/settings.js';
import { ActionSettings } from '../actions/define/action-settings.js';
import { findAction } from '../actions/define/find-action.js';
import { fileFieldsOf } from '../actions/define/form.js';
import { actionsInForce } from '../actions/simple/in-force.js';
import { withUpload } from '../imports/file/upload.js';

const MOST_AT_ONCE = 4;

type Destination = FileRules & { readonly storage?: string };

function fieldRules(visit: Visit, resource: Resource, name: string): Destination {
  requireChangeable(resource);
  if (!may(visit, resource, 'create')) requireRight(visit, resource, 'update');
  const { format } = findDocument(resource, name, visit.context);
  if (visit.context.policy.isLocked?.(resource, name)) throw lockedField(name);
  return format;
}

/** Takes a file for a field that the caller may set, or for the form of an action that they may run. */
@Injectable()
export class UploadsService {
  private readonly limiter: ConcurrencyLimiter;

  constructor(
    private readonly gate: Gate,
    private readonly writer: Writer,
    private readonly uploads: Uploads,
    private readonly actions: ActionSettings,
    private readonly settings: Settings,
  ) {
    const refusal = (): Problem =>
      new Problem(429, 'too_many_uploads', `You have ${MOST_AT_ONCE} uploads on their way.`, {
        hint: 'Let them finish.',
      });
    this.limiter = new ConcurrencyLimiter({ perUser: MOST_AT_ONCE, waitMs: settings.limits.statementMs, refusal });
  }

  async receive(
    request: RequestContext,
    purpose: UploadPurpose,
    name: string,
    body: IncomingMessage,
  ): Promise<UploadDescription> {
    const { limits } = this.settings;
    const { field, action } = purpose;
    const rules = await this.gate.enterResource(request, purpose.resource, (visit, resource): Destination => {
      this.writer.requireWritable(resource);
      if (action === undefined) return fieldRules(visit, resource, field);
      const { form } = findAction(actionsInForce(visit, this.actions), visit, {
        resource: resource.name,
        action,
      }).action;
      const found = fileFieldsOf(form).get(field);
      if (!found) throw new Problem(400, 'not_a_document', `The form has no file ${quote(field)}.`);
      return { kind: found.type, max_bytes: found.maxBytes };
    });
    const most = mostBytes(rules.max_bytes, limits);
    const keep: Parameters<typeof withUpload<UploadDescription>>[2] = async (file) => {
      const type = sniff(await file.read(0, SNIFFED_BYTES));
      requireAcceptable(field, rules, { size: file.size, type }, limits);
      const content = { size: file.size, slice: (start: number, length: number) => file.read(start, length) };
      const sent = { name: safeFileName(name) || field, type, content };
      return this.uploads.add(request.caller.id, { ...purpose, storage: rules.storage }, sent);
    };
    return this.limiter.run(request, () => withUpload(body, most, keep, () => fileTooLarge(field, most)));
  }
}
