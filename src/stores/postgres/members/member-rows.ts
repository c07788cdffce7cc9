import type { Field, Resource } from '../../../catalog/model.js';
import { allOf, conjunctsOf, type MemberSet, partsOf, type Predicate } from '../../../catalog/resolve/predicate.js';
import type { Selection } from '../../../catalog/resolve/selection.js';
import { zoneOf } from '../../../catalog/type-operators.js';
import { clockAt } from '../../values/clocks.js';
import { hasManySpellings, isStoredAsIs, storedKeyType } from '../compile/member-columns.js';
import { onMembers, partsOnMembers } from '../compile/on-members.js';

/** A selection whose members are at home, and whose rows are not. */
export type Apart<Plan extends Selection = Selection> = Plan & { readonly members: MemberSet };

export function isApart<Plan extends Selection>(plan: Plan): plan is Apart<Plan> {
  return plan.resource.apart && plan.members !== undefined && !plan.members.sent;
}

/** Rows of a member table, which is described as a resource so that the usual compiler can read it at home. */
export interface MemberRows {
  readonly resource: Resource;
  readonly where: Predicate;
}

/** A column of a member table, compared and printed just as it is stored. */
export function memberColumn(column: string, sqlType: string, nullable = false): Field {
  const rights = { hasDefault: false, generated: false, mayInsert: false, mayUpdate: false };
  const source = { kind: 'column', column, sqlType, indexed: true, ...rights } as const;
  return { name: column, label: column, type: 'text', nullable, sortable: true, source };
}

/** Whether the home finds a member by the key that its row has now. It may have been stored in another spelling. */
export function findsByKey({ key }: Resource): boolean {
  return !key.some((field) => hasManySpellings(field) || field.type === 'array');
}

/** Matching text depends on a database's locale, and so does the order of some columns. */
function meansTheSame(test: Predicate, { unordered = [] }: MemberSet): boolean {
  return [...partsOf(test)].every((part) => {
    if (part.kind === 'text' || part.kind === 'pattern' || part.kind === 'word') return false;
    const source = part.kind === 'compare' ? part.subject.field.source : undefined;
    return source?.kind !== 'column' || !unordered.includes(source.column);
  });
}

/** The whole of a selection's condition as a test of its member table, if the home can answer it alone. */
export function answerAtHome({ where, members }: Apart): Predicate | undefined {
  const test = onMembers(where, members);
  return test && meansTheSame(test, members) ? test : undefined;
}

function namedKeys({ resource, where }: Selection): Predicate[] {
  if (!findsByKey(resource) || !resource.key.every(isStoredAsIs)) return [];
  const zones = resource.key.map(zoneOf);
  return conjunctsOf(where).flatMap((part) =>
    part.kind === 'keys'
      ? { ...part, keys: part.keys.map((key) => key.map((text, at) => clockAt(text, zones[at]))) }
      : [],
  );
}

/** The members that pass all that the home can test of a selection. */
export function memberRowsOf(selection: Apart): MemberRows {
  const { resource, where, members } = selection;
  const key = resource.key.map((field, index) => memberColumn(`k${index}`, storedKeyType(field)));
  const table = { ...members.table, kind: 'table' } as const;
  const tests = partsOnMembers(where, members).filter((test) => meansTheSame(test, members));
  return {
    resource: { ...resource, table, key, hasChildren: false, apart: false, folding: undefined },
    where: allOf([...tests, ...namedKeys(selection), ...(members.also ? [members.also] : [])]),
  };
}

export function narrowed({ resource, where }: MemberRows, ...tests: Predicate[]): MemberRows {
  return { resource, where: allOf([where, ...tests]) };
}
