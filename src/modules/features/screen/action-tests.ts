import type { Resource } from '../../../catalog/model.js';
import { ALWAYS, type Predicate, testsOwnValues } from '../../../catalog/resolve/predicate.js';
import { attempt } from '../../../query/problem.js';
import type { Visit } from '../../core/access/gate.js';
import { applicable } from '../actions/define/conditions.js';
import type { ActionDefinition } from '../actions/define/definition.js';

/** One test for each action. One whose condition is broken is offered, and says so when it is tried. */
export function actionTests(visit: Visit, resource: Resource, actions: readonly ActionDefinition[]): Predicate[] {
  return actions.map((action) => attempt(() => applicable(visit, { resource, action })) ?? ALWAYS);
}

/** The same, unless a test needs more than the record's own row, which could then hold the record back. */
export function testsOnOwnRow(
  visit: Visit,
  resource: Resource,
  actions: readonly ActionDefinition[],
): Predicate[] | undefined {
  // A segment must not be opened here, or the look-up would wait for it.
  const context = { ...visit.context, segment: (): Predicate => ({ kind: 'keys', keys: [] }) };
  const tests = actionTests({ ...visit, context }, resource, actions);
  return tests.every(testsOwnValues) ? tests : undefined;
}
