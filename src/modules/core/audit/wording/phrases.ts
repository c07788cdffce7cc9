import { textOf as scalarText, type Value } from '../../../../query/exact-json.js';
import type { AuditAction, LoggedEvent } from './logged-event.js';

export const KINDS = {
  change: 'Changes',
  reveal: 'Reveals',
  read: 'Reads',
  action: 'Actions and approvals',
  file: 'Exports and imports',
  refusal: 'Refusals',
  sign_in: 'Sign-ins',
  access: 'Users, roles and tokens',
  setup: 'Configuration',
  log: 'Upkeep of the log',
} as const;

export type Kind = keyof typeof KINDS;

type Labelled = readonly { readonly name: string; readonly label: string }[];

/** What people call a resource and its parts. */
export interface Labels {
  readonly label: string;
  readonly fields: Labelled;
  readonly relations: Labelled;
  readonly actions?: Labelled;
}

function textOf(value: Value | undefined): string {
  return value === null || value === undefined ? '' : scalarText(value);
}

/** What follows the actor. If the event is about a resource, its records come next, unless the kind is `setup`. */
type Words = string | ((event: LoggedEvent, resource: Labels | undefined) => string);

function labelIn(resource: Labels | undefined, name: string): string {
  return [...(resource?.fields ?? []), ...(resource?.relations ?? [])].find((one) => one.name === name)?.label ?? name;
}

const about =
  (verb: string, detail: string, tail = ''): Words =>
  ({ details }, resource) =>
    `${verb} ${labelIn(resource, textOf(details[detail]))} ${tail}`.trim();

const named =
  (verb: string): Words =>
  ({ before, after, details }) =>
    `${verb} “${textOf(details.label ?? (after ?? before)?.label ?? (after ?? before)?.name)}”`;

const ofAction =
  (verb: string): Words =>
  ({ details }, resource) => {
    const name = textOf(details.action);
    // A role is told only of the actions that it may run, and an auditor runs none.
    const label = resource?.actions?.find((action) => action.name === name)?.label;
    return `${verb} “${label ?? name.replaceAll(/[-_]/g, ' ').replace(/^./, (first) => first.toUpperCase())}” on`;
  };

const changedFields: Words = ({ after = {} }, resource) => {
  const fields = Object.keys(after);
  if (fields.length === 0) return 'changed';
  const few = fields.length <= 3;
  return `changed ${few ? fields.map((name) => labelIn(resource, name)).join(', ') : `${fields.length} fields`} of`;
};

const changedUser: Words = ({ before, after, details }) => {
  const user = textOf(details.user);
  if (details.handed_over || (after?.origin === 'oidc' && before?.origin !== 'oidc'))
    return `handed ${user} over to company sign-in`;
  if (before?.disabled !== after?.disabled) return `${after?.disabled ? 'disabled' : 'enabled'} the user ${user}`;
  if (before?.role !== after?.role) return `gave ${user} the role ${textOf(after?.role)}`;
  return details.password_changed ? `set the password of ${user}` : `changed the user ${user}`;
};

const exported: Words = ({ details: { outcome, rows } }) => {
  const sent = typeof rows === 'number' ? 'after at most' : 'of';
  if (outcome === 'cancelled') return `cancelled an export ${sent}`;
  return outcome === 'failed' ? `had an export fail ${sent}` : 'exported';
};

const ATTEMPTS: Readonly<Partial<Record<string, string>>> = {
  export: 'an export of',
  reveal: 'a reveal on',
  create: 'a new record in',
  update: 'a change to',
  delete: 'the deletion of',
  import: 'an import into',
  action: 'an action on',
  approval: 'a decision on a request',
};

const refused: Words = ({ details: { attempt, route }, resource }) =>
  `was refused ${ATTEMPTS[textOf(attempt)] ?? (resource ? 'a request on' : textOf(route) || 'a request')}`;

const failedSignIn: Words = ({ actor, details: { email } }) => {
  return `failed to sign in${email && !actor ? ` as ${textOf(email)}` : ''}`;
};

const PHRASES: Readonly<Record<Kind, Partial<Record<AuditAction, Words>>>> = {
  change: {
    'record.create': 'created',
    'record.update': changedFields,
    'record.delete': 'deleted',
    'record.link': about('linked', 'relation', 'to'),
    'record.unlink': about('unlinked', 'relation', 'from'),
    'write.unknown': ({ resource }) => (resource ? 'may or may not have changed' : 'discarded a pending write'),
    'note.create': 'left a note on',
    'note.delete': 'deleted a note on',
  },
  reveal: { 'record.reveal': about('revealed', 'field', 'of') },
  read: {
    'record.read': 'opened',
    'record.document': about('viewed the document', 'field', 'of'),
    'action.document': about('viewed the file', 'field', 'of an action on'),
    'record.list': ({ details }) => (details.dry_import ? 'checked an import against' : 'listed'),
    'record.related': 'saw, through a relation,',
    search: ({ details }) => `searched everywhere for “${textOf(details.text)}”`,
    'record.count': 'counted',
    'record.aggregate': 'summed up',
    'record.explain': 'explained a query on',
  },
  action: {
    'action.run': ofAction('ran'),
    'action.start': ofAction('started'),
    'action.refuse': ofAction('could not run'),
    'action.finish': ofAction('finished'),
    'action.cancel': ofAction('stopped'),
    'approval.request': ofAction('asked for approval of'),
    'approval.approve': ofAction('approved'),
    'approval.reject': ofAction('rejected'),
    'approval.cancel': ofAction('withdrew the request for'),
    'approval.expire': ofAction('closed the expired request for'),
  },
  file: {
    'export.start': 'began an export of',
    'export.rows': ({ details }) => `exported, ${details.through ? 'through a relation' : 'among others'},`,
    export: exported,
    import: 'imported into',
  },
  refusal: { 'request.refuse': refused },
  sign_in: {
    'auth.sign_in': 'signed in',
    'auth.sign_out': 'signed out',
    'auth.sign_in_failed': failedSignIn,
  },
  access: {
    'user.create': about('created the user', 'user'),
    'user.update': changedUser,
    'user.delete': about('deleted the user', 'user'),
    'role.create': named('created the role'),
    'role.update': named('changed the role'),
    'role.delete': named('deleted the role'),
    'token.create': ({ details }) => `made the API token “${textOf(details.name)}”`,
    'token.revoke': ({ details: { kind, name, user } }) =>
      `revoked ${kind === 'api' ? `the API token “${textOf(name)}”` : 'a session'} of ${textOf(user)}`,
  },
  setup: {
    'view.create': named('saved the view'),
    'view.update': named('changed the view'),
    'view.delete': named('deleted the view'),
    'dashboard.create': named('made the dashboard'),
    'dashboard.update': named('changed the dashboard'),
    'dashboard.delete': named('deleted the dashboard'),
    'segment.create': named('made the segment'),
    'segment.update': named('changed the segment'),
    'segment.delete': named('deleted the segment'),
    'setting.create': named('made the setting'),
    'setting.update': named('changed the setting'),
    'setting.delete': named('deleted the setting'),
    'layout.create': named('made the layout'),
    'layout.update': named('changed the layout'),
    'layout.delete': named('deleted the layout'),
    'menu.create': named('made the menu'),
    'menu.update': named('changed the menu'),
    'menu.delete': named('deleted the menu'),
    'action.create': named('made the action'),
    'action.update': named('changed the action'),
    'action.delete': named('deleted the action'),
    'suggestion.accept': named('accepted the suggestion'),
    'suggestion.dismiss': named('dismissed the suggestion'),
    'suggestion.undo': named('undid the decision on the suggestion'),
  },
  log: {
    'audit.verify': ({ details }) => (details.ok ? 'verified the log' : 'checked the log, which did not verify'),
    'audit.archive': 'archived old events',
    'audit.reset': 'began a new chain',
  },
};

export function isKind(name: string): name is Kind {
  return Object.hasOwn(KINDS, name);
}

/** Whole names, since an index serves those and not their beginnings. */
export function actionsOf(kind: Kind): string[] {
  return Object.keys(PHRASES[kind]);
}

export function kindOf({ action }: LoggedEvent): Kind | undefined {
  return (Object.keys(KINDS) as Kind[]).find((kind) => actionsOf(kind).includes(action));
}

export function wordsOf(event: LoggedEvent, resource: Labels | undefined): string {
  const kind = kindOf(event);
  const words =
    (kind && PHRASES[kind][event.action as AuditAction]) ?? `did ${event.action}${event.resource ? ' on' : ''}`;
  return typeof words === 'string' ? words : words(event, resource);
}
