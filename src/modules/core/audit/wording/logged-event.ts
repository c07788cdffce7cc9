import { asValues, type Values } from '../../../../query/exact-json.js';

/** What one entry of each of the registry's kinds is called. */
export type DefinitionNoun = 'role' | 'segment' | 'view' | 'dashboard' | 'setting' | 'layout' | 'menu' | 'action';

export type AuditAction =
  | `auth.${'sign_in' | 'sign_in_failed' | 'sign_out'}`
  | `record.${'list' | 'related' | 'count' | 'aggregate' | 'explain' | 'read' | 'reveal' | 'document'}`
  | `record.${'create' | 'update' | 'delete' | 'link' | 'unlink'}`
  | `action.${'start' | 'run' | 'refuse' | 'finish' | 'cancel' | 'document'}`
  | `approval.${'request' | 'approve' | 'reject' | 'cancel' | 'expire'}`
  | `${'user' | DefinitionNoun}.${'create' | 'update' | 'delete'}`
  | `note.${'create' | 'delete'}`
  | `suggestion.${'accept' | 'dismiss' | 'undo'}`
  | 'search'
  | `token.${'create' | 'revoke'}`
  | `audit.${'verify' | 'archive' | 'reset'}`
  | 'request.refuse'
  | 'write.unknown'
  | `export.${'start' | 'rows'}`
  | 'export'
  | 'import';

/** A role may have any field of the log hidden or masked, so none is taken for granted. */
export interface LoggedEvent {
  readonly id: string;
  readonly occurredAt?: string;
  readonly action: string;
  readonly actor?: string;
  readonly role?: string;
  readonly credential?: string;
  readonly credentialId?: string;
  readonly credentialName?: string;
  readonly request?: string;
  readonly address?: string;
  readonly resource?: string;
  readonly reason?: string;
  readonly keys: readonly string[];
  /** The other records that were shown with them, each as `resource/key`. */
  readonly related: readonly string[];
  readonly before?: Values;
  readonly after?: Values;
  readonly details: Values;
}

export function loggedEventOf(id: string, values: Values): LoggedEvent {
  const text = (name: string): string | undefined => (typeof values[name] === 'string' ? values[name] : undefined);
  return {
    id,
    occurredAt: text('occurred_at'),
    action: text('action') ?? '',
    actor: text('actor'),
    role: text('actor_role'),
    credential: text('credential_kind'),
    credentialId: text('credential_id'),
    credentialName: text('credential_name'),
    request: text('request_id'),
    address: text('address'),
    resource: text('resource'),
    reason: text('reason'),
    keys: Array.isArray(values.keys) ? (values.keys as string[]) : [],
    related: Array.isArray(values.related) ? (values.related as string[]) : [],
    before: asValues(values.before),
    after: asValues(values.after),
    details: asValues(values.details) ?? {},
  };
}
