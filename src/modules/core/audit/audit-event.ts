import type { Caller } from '../../../catalog/model.js';
import type { AuditAction } from './wording/logged-event.js';
import { stringifyExactJson } from '../../../query/exact-json.js';
import type { CredentialUsed } from '../../platform/http/exchange.js';
import { loggedKey } from './logged-key.js';

export type { AuditAction };

export interface AuditEvent {
  readonly action: AuditAction;
  /** The name of a resource in the catalog. A user, role, view or segment is named in `details` instead. */
  readonly resource?: string;
  /** Keys of records of `resource`, as the API gives them. */
  readonly keys?: readonly string[];
  /** The other records that were shown with them, each as `resource/key`. `sources` need not cover these. */
  readonly related?: readonly string[];
  /** The record's values by field name, in the form that the API sends them, but unmasked. */
  readonly before?: object | null;
  readonly after?: object | null;
  readonly reason?: string | null;
  readonly details?: object;
  /** Every resource whose data the event can give away, if that is known. It decides who may see the event. */
  readonly sources?: readonly string[];
}

/** Who did it, and from where. A `RequestContext` is one. A command has no caller. */
export interface AuditOrigin {
  readonly caller?: Pick<Caller, 'id' | 'email' | 'role'>;
  readonly credential?: CredentialUsed;
  readonly requestId?: string;
  readonly address?: string;
}

/** An event in the form that is stored and signed. `before`, `after` and `details` are JSON text. */
export interface EventContent {
  readonly occurred_at: string;
  readonly action: string;
  readonly actor: string | null;
  readonly actor_id: string | null;
  readonly actor_role: string | null;
  /** The three are absent from an event that 0.1.0 archived. */
  readonly credential_kind?: string | null;
  readonly credential_id?: string | null;
  readonly credential_name?: string | null;
  readonly request_id: string | null;
  readonly address: string | null;
  readonly resource: string | null;
  readonly keys: readonly string[] | null;
  /** Absent from an event that an earlier release archived. */
  readonly related?: readonly string[] | null;
  readonly reason: string | null;
  readonly before: string | null;
  readonly after: string | null;
  readonly details: string | null;
  readonly sources: readonly string[] | null;
}

export interface StoredEvent extends EventContent {
  readonly id: string;
  readonly signature: string | null;
}

export const ANY_RESOURCE = '*';

/** Events with these actions hold only the keys and values of their own resource. */
const SELF_CONTAINED = /^record\.(read|reveal|create|update|delete)$/;
/** PostgreSQL stores neither NUL nor half of a surrogate pair. */
const UNSTORABLE = /[\0\p{Surrogate}]/gu;
const JSON_ESCAPE = /\\(?:\\|u0000|ud[89a-f]..)/g;

function storableText(text: string | null | undefined): string | null {
  return text?.replace(UNSTORABLE, '\ufffd') ?? null;
}

function storableJson(value: object | null | undefined): string | null {
  if (!value) return null;
  return stringifyExactJson(value).replace(JSON_ESCAPE, (escape) => (escape === '\\\\' ? escape : '\ufffd'));
}

function usualSources({ action, resource }: AuditEvent): string[] {
  if (action.startsWith('auth.')) return [];
  return [resource !== undefined && SELF_CONTAINED.test(action) ? resource : ANY_RESOURCE];
}

export function contentOf({ caller, credential, requestId, address }: AuditOrigin, event: AuditEvent): EventContent {
  return {
    occurred_at: new Date().toISOString().replace('Z', '000Z'),
    action: event.action,
    actor: storableText(caller?.email),
    actor_id: storableText(caller?.id),
    actor_role: storableText(caller?.role),
    credential_kind: credential?.kind ?? null,
    credential_id: credential?.id ?? null,
    credential_name: storableText(credential?.name),
    request_id: storableText(requestId),
    address: storableText(address),
    resource: storableText(event.resource),
    keys: event.keys?.map((key) => loggedKey(key).replace(UNSTORABLE, '\ufffd')) ?? null,
    related: event.related?.map((name) => name.replace(UNSTORABLE, '\ufffd')) ?? null,
    reason: storableText(event.reason),
    before: storableJson(event.before),
    after: storableJson(event.after),
    details: storableJson(event.details),
    sources: event.sources ?? usualSources(event),
  };
}
