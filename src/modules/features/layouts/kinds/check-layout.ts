import type { Resource } from '../../../../catalog/model.js';
import type { ResolveContext } from '../../../../catalog/resolve/context.js';
import { formatUnder, isSameUnit } from '../../../../catalog/resolve/layouts.js';
import { didYouMean, Problem, quote, toPointer } from '../../../../query/problem.js';
import { resourceNamed } from '../../../core/access/gate.js';
import type { Trial } from '../../../core/registry/kind.js';
import { problemIn } from '../../../core/registry/open-parts.js';
import type { ActionSettings } from '../../actions/define/action-settings.js';
import { runnableActions } from '../../actions/define/find-action.js';
import { actionsInForce } from '../../actions/simple/in-force.js';
import type { Layout } from '../model/layout-schemas.js';
import { layoutName, LAYOUTS } from '../model/names.js';
import { tryingOut } from '../parts/page-layout.js';
import { isFormat, misfit } from '../parts/part-tests.js';
import { siftLayout } from '../parts/sift-layout.js';
import { faultsInRole } from './role-faults.js';

/** As it is for those who get this layout. Other resources have their default one. */
export function contextUnder(layout: Layout, trial: Trial): ResolveContext {
  const inForce = trial.inForce<Layout>(LAYOUTS);
  const layouts = ({ name }: Resource): Layout[] => {
    const own = name === layout.resource ? [layout] : [];
    const usual = inForce.get(layoutName({ resource: name }));
    return usual && (own.length === 0 || layout.role !== undefined) ? [...own, usual] : own;
  };
  return { ...tryingOut(trial.visit), layouts };
}

function faultsInUnits({ role, fields = {} }: Layout, resource: Resource, context: ResolveContext): Problem[] {
  const below = context.layouts?.(resource).slice(1) ?? [];
  return Object.entries(role === undefined ? {} : fields).flatMap(([name, { format }]) => {
    const field = resource.fields.get(name);
    if (!field || format === undefined || problemIn(isFormat(resource, name, format, ''), context)) return [];
    if (isSameUnit(field, format ?? undefined, formatUnder(below, field, resource, context))) return [];
    const detail = `${quote(name)} has to be in the same unit and currency for every role.`;
    return misfit(detail, toPointer(['fields', name, 'format']), 'Give it this format in the default layout.');
  });
}

export function checkLayout(layout: Layout, trial: Trial, settings: ActionSettings): Problem[] {
  const context = contextUnder(layout, trial);
  const problems = faultsInRole(layout.role, trial);
  const unknown = problemIn(() => resourceNamed(layout.resource, context, '/resource'), context);
  if (unknown) return [unknown, ...problems];
  const resource = resourceNamed(layout.resource, context);
  const runnable = runnableActions(actionsInForce(trial.visit, settings), trial.visit, resource).map(
    ({ name }) => name,
  );
  const note = (problem: Problem | undefined): boolean => {
    if (problem) problems.push(problem);
    return !problem;
  };
  siftLayout(layout, resource, {
    catalog: context.catalog,
    keeps: (test) => note(problemIn(test, context)),
    keepsAction: (name, pointer) =>
      runnable.includes(name) ||
      note(
        new Problem(400, 'unknown_action', `${quote(resource.name)} has no action ${quote(name)}.`, {
          pointer,
          hint: didYouMean(name, runnable),
        }),
      ),
  });
  return [...problems, ...faultsInUnits(layout, resource, context)];
}
