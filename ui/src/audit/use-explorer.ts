import { useLocation } from 'wouter';
import {
  actionsOf,
  type Filter,
  type FilterCondition,
  type FilterValue,
  isKind,
  type Query,
} from '../../../src/ui-contract';
import type { Resource } from '../api/types';
import { allOf } from '../filters/tree';
import { isFiltered, type ListState, queryOf } from '../list/list-state';
import { dependsOnZone, withoutZone } from '../list/link-zone';
import { type ListAddress, writeAddress } from '../list/list-url';
import { useParameters } from '../routes/address';
import { AUDIT_LOG, auditPath, QUICK_FILTERS, type QuickFilters } from '../routes/audit-path';
import { useTimeZone } from '../session/time-zone';
import { useActorId } from './use-actor';

/** The explorer on screen: what its URL means, and the ways to change it. */
export interface Explorer {
  readonly quick: QuickFilters;
  readonly state: ListState;
  readonly query: Query;
  /** The id of the event that is open. */
  readonly event: string | undefined;
  /** Whether routine reads are shown. Nothing when the filters decide that. */
  readonly routine: boolean | undefined;
  readonly filtered: boolean;
  readonly narrow: (changes: QuickFilters & { readonly routine?: string }) => void;
  readonly change: (changes: Partial<ListState>, replace?: boolean) => void;
  readonly turnTo: (cursor: string) => void;
  /** The same page, with this event open or with none. */
  readonly pathTo: (event: string | undefined) => string;
}

const PER_PAGE = 50;

function test(property: string, operator: FilterCondition['operator'], ...values: FilterValue[]): Filter {
  return { property, operator, values };
}

/** What every list leaves behind beside its own event, and the explorer's own footprints. */
const NOT_ROUTINE: readonly Filter[] = [
  test('action', 'not_eq', 'record.count', 'record.aggregate', 'record.related', 'export.rows'),
  {
    conditional: 'or',
    expressions: [test('resource', 'not_eq', AUDIT_LOG), test('action', 'not_eq', ...actionsOf('read'))],
  },
];

function byActor(email: string, id: string | undefined): Filter {
  const named = test('actor', 'eq', email);
  return id === undefined ? named : { conditional: 'or', expressions: [test('actor_id', 'eq', id), named] };
}

/** A record's page also shows other records. Its event names those in `related`, for a role that sees every event. */
function byRecord({ resource, key }: QuickFilters, log: Resource): Filter[] {
  const own = [resource && test('resource', 'eq', resource), key && test('keys', 'includes', key)].flatMap(
    (one) => one || [],
  );
  if (!resource || !key || !log.fields.some(({ name }) => name === 'related')) return own;
  const beside = test('related', 'includes', `${resource}/${key}`);
  return [{ conditional: 'or', expressions: [{ conditional: 'and', expressions: own }, beside] }];
}

function conditionsOf(quick: QuickFilters, log: Resource, actorId?: string): Filter[] {
  const { actor, kind, key, period, request } = quick;
  // A large export has thousands of `export.rows` events, which matter only to a question about a record.
  const isWanted = (action: string): boolean => action !== 'export.rows' || Boolean(key ?? request);
  return [
    actor && byActor(actor, actorId),
    // Anything else is taken for one action's name, so that a slip shows no events rather than all.
    kind && test('action', 'eq', ...(isKind(kind) ? actionsOf(kind).filter(isWanted) : [kind])),
    ...byRecord(quick, log),
    period && test('occurred_at', 'within', period),
    request && test('request_id', 'eq', request),
  ].flatMap((condition) => condition || []);
}

export function useExplorer(log: Resource, address: ListAddress): Explorer {
  const [, navigate] = useLocation();
  const parameters = useParameters();
  const zone = useTimeZone();
  const text = (name: string): string | undefined => parameters.get(name) || undefined;
  const quick: QuickFilters = Object.fromEntries(QUICK_FILTERS.map((name) => [name, text(name)]));
  const own = { ...quick, routine: text('routine') };
  const { position } = address;
  const state = withoutZone(address.state, zone);
  const isPointed = [quick.kind, quick.resource, quick.key, quick.request, state.search, isFiltered(state)].some(
    Boolean,
  );
  const routine = isPointed ? undefined : own.routine === 'true';
  const actorId = useActorId(log, quick.actor);
  const fields = log.fields.flatMap(({ name }) => (name === 'signature' || name === 'sources' ? [] : name));
  const expressions = [...conditionsOf(quick, log, actorId), ...(routine === false ? NOT_ROUTINE : [])];
  const pathOf = (mine: Parameters<typeof auditPath>[0], list: ListAddress): string => {
    // A link with a period or a day names its zone, so that a colleague gets the same events.
    const timeZone = mine.period || dependsOnZone(list.state.filter) ? (list.state.timeZone ?? zone) : undefined;
    const [path, rest] = [auditPath(mine), writeAddress({ ...list, state: { ...list.state, timeZone } })];
    return rest ? `${path}${path.includes('?') ? '&' : '?'}${rest}` : path;
  };
  return {
    quick,
    state,
    event: text('event'),
    routine,
    filtered: isPointed || Boolean(quick.actor ?? quick.period),
    query: {
      ...queryOf({ ...state, fields, filter: allOf({ conditional: 'and', expressions }, state.filter) }),
      pagination: { per_page: state.perPage ?? PER_PAGE, ...position },
      time_zone: state.timeZone ?? zone,
    },
    narrow: (changes) => navigate(pathOf({ ...own, ...changes }, { state })),
    change: (changes, replace) => navigate(pathOf(own, { state: { ...state, ...changes } }), { replace }),
    turnTo: (cursor) => navigate(pathOf(own, { state, position: { cursor } })),
    pathTo: (event) => pathOf({ ...own, event }, address),
  };
}
