import type { Resource } from '../../../../catalog/model.js';
import { type ResolveContext, UNRESTRICTED } from '../../../../catalog/resolve/context.js';
import { findProperty } from '../../../../catalog/resolve/properties.js';
import { type Filter, isGroup, type Property, propertyName } from '../../../../query/ast.js';
import { attempt, quote } from '../../../../query/problem.js';
import { scalingCurrency } from '../../../../query/shown-values.js';
import type { Visit } from '../../../core/access/gate.js';
import { may } from '../../../core/access/rights.js';
import { isOpenPart } from '../../../core/registry/open-parts.js';
import { sharedFormat } from './shared-format.js';
import { filtersOf, type SimpleAction } from './simple-schemas.js';

/** One reason why a caller could not do by hand what an action does. */
export interface Obstacle {
  readonly pointer: string;
  /** Absent for something hidden, which has to be refused in the words for something that does not exist. */
  readonly detail?: string;
}

function unseen(property: Property, resource: Resource, context: ResolveContext, pointer: string): Obstacle[] {
  const own = attempt(() => findProperty(resource, property, context));
  if (own?.kind === 'subject' && own.masked)
    return [{ pointer, detail: `${quote(propertyName(property))} is masked for your role.` }];
  return own || isOpenPart((one) => findProperty(resource, property, one), context) ? [] : [{ pointer }];
}

function unseenIn(filter: Filter, resource: Resource, context: ResolveContext, pointer: string): Obstacle[] {
  if (isGroup(filter)) return filter.expressions.flatMap((part) => unseenIn(part, resource, context, pointer));
  const found = attempt(() => findProperty(resource, filter.property, context));
  const groups = filter.values.filter(isGroup);
  if (found?.kind === 'relation') return groups.flatMap((group) => unseenIn(group, found.target, context, pointer));
  // With its relation gone, there is no telling who may see what the inner conditions name.
  const isUntold = groups.length > 0 && context.policy !== UNRESTRICTED;
  return isUntold ? [{ pointer }] : unseen(filter.property, resource, context, pointer);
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
