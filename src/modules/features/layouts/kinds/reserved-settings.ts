import type { Resource } from '../../../../catalog/model.js';
import { fieldLayoutIn, formatUnder, isSameUnit } from '../../../../catalog/resolve/layouts.js';
import { Problem, quote, toPointer } from '../../../../query/problem.js';
import { isAdministrator } from '../../../core/registry/contents.js';
import type { Change, Trial } from '../../../core/registry/kind.js';
import { isSameJson } from '../../../core/saves/previous.js';
import { ACTIONS, type SimpleAction } from '../../actions/simple/simple-schemas.js';
import type { Layout } from '../model/layout-schemas.js';

function forbidden(detail: string, name: string, setting: string): Problem {
  return new Problem(403, 'forbidden', detail, { pointer: toPointer(['fields', name, setting]) });
}

/** Whoever sets a unit decides whether a typed 100 is stored as 100 or as 10000, and whether it is euros. */
function refuseOtherUnits({ before, after }: Change<Layout>, resource: Resource, { visit: { context } }: Trial): void {
  for (const field of resource.fields.values()) {
    const [one, other] = [before, after].map((layout) => formatUnder(layout ? [layout] : [], field, resource, context));
    if (isSameUnit(field, one, other)) continue;
    const detail = `Only an administrator may change the unit or the currency of ${quote(field.name)}.`;
    throw forbidden(detail, field.name, 'format');
  }
}

/** People ask for an action, and approve it, by the names of its fields and of their values. */
function refuseOtherWords({ before, after }: Change<Layout>, resource: Resource, trial: Trial): void {
  const names = [...trial.inForce<SimpleAction>(ACTIONS).values()]
    .filter((action) => action.resource === resource.name && !action.shortcut)
    .flatMap(({ set }) => set.map(({ field }) => field));
  for (const name of new Set(names)) {
    for (const setting of ['label', 'format'] as const) {
      const [one, other] = [before, after].map((layout) => layout && fieldLayoutIn(layout, name)?.[setting]);
      if (isSameJson(one, other) && (one === null) === (other === null)) continue;
      const detail = `An action sets ${quote(name)}, so only an administrator may change its ${setting}.`;
      throw forbidden(detail, name, setting);
    }
  }
}

/** Refuses a delegate what changes the meaning of a write. It follows the checks, so it tells nothing of hidden names. */
export function guardReservedSettings(change: Change<Layout>, trial: Trial): void {
  const layout = change.after ?? change.before;
  const resource = layout && trial.visit.context.catalog.resources.get(layout.resource);
  if (!resource || isAdministrator(trial.visit)) return;
  if (layout.role === undefined) refuseOtherUnits(change, resource, trial);
  refuseOtherWords(change, resource, trial);
}
