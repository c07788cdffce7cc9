import type { Resource } from '../../../../catalog/model.js';
import { type ResolveContext, UNRESTRICTED } from '../../../../catalog/resolve/context.js';
import { findProperty } from '../../../../catalog/resolve/properties.js';
import { type Filter, isGroup, type Property, propertyName } from '../../../../query/ast.js';
import { attempt, quote } from '../../../../query/problem.js';
import { scalingCurrency } from '../../../../query/shown-values.js';
import type { Visit } from '../../../core/access/gate.js';
import { may } from '../../../core/access/rights.js';
import { sharedFormat } from './shared-format.js';
import { filtersOf, type SimpleAction } from './simple-schemas.js';

/** One reason why a caller could not do by hand what an action does. */
export interface Obstacle {
  readonly pointer: string;
  /** Absent for something hidden, which has to be refused in the words for something that does not exist. */
  readonly detail?: string;
}

/** A name that nobody can resolve, such as that of a dropped column, is in no one's way. */
function unseen(property: Property, resource: Resource, context: ResolveContext, pointer: string): Obstacle[] {
  const own = attempt(() => findProperty(resource, property, context));
  if (own?.kind === 'subject' && own.masked)
    return [{ pointer, detail: `${quote(propertyName(property))} is masked for your role.` }];
  const isHidden = !own && attempt(() => findProperty(resource, property, { ...context, policy: UNRESTRICTED }));
  return isHidden ? [{ pointer }] : [];
}

function unseenIn(filter: Filter, resource: Resource, context: ResolveContext, pointer: string): Obstacle[] {
  if (isGroup(filter)) return filter.expressions.flatMap((part) => unseenIn(part, resource, context, pointer));
  const found = attempt(() => findProperty(resource, filter.property, context));
  if (found?.kind !== 'relation') return unseen(filter.property, resource, context, pointer);
  return filter.values.filter(isGroup).flatMap((group) => unseenIn(group, found.target, context, pointer));
}

/** What keeps the caller from reading an action's conditions, and from making its change as an edit. */
export function obstaclesTo(action: SimpleAction, resource: Resource, visit: Visit): Obstacle[] {
  const { context } = visit;
  if (!may(visit, resource, 'update'))
    return [{ pointer: '/resource', detail: `Your role may not edit ${quote(resource.name)}.` }];
  const inSet = action.set.flatMap(({ field, answer }, index): Obstacle[] => {
    const pointer = `/set/${index}/field`;
    const concealed = unseen([field], resource, context, pointer);
    if (concealed.length > 0) return concealed;
    if (context.policy.isLocked?.(resource, field))
      return [{ pointer, detail: `${quote(field)} is locked for your role.` }];
    const typed = answer === undefined ? undefined : resource.fields.get(field);
    const currency = typed && scalingCurrency(sharedFormat(typed, resource, context));
    const isBlind = currency !== undefined && unseen(currency, resource, context, pointer).length > 0;
    return isBlind ? [{ pointer, detail: `Your role does not see the currency of ${quote(field)}.` }] : [];
  });
  return [...inSet, ...filtersOf(action).flatMap(([filter, pointer]) => unseenIn(filter, resource, context, pointer))];
}
