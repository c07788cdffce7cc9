import type { Resource } from '../../../../catalog/model.js';
import { parseWith } from '../../../../query/parse.js';
import { Problem, quote } from '../../../../query/problem.js';
import { resourceNamed, type Visit } from '../../../core/access/gate.js';
import { mayManage } from '../../../core/access/rights.js';
import type { Identity, Kind, Reference, Trial } from '../../../core/registry/kind.js';
import { problemIn } from '../../../core/registry/open-parts.js';
import { isSameJson } from '../../../core/saves/previous.js';
import type { ActionSettings } from '../../actions/define/action-settings.js';
import { type Layout, layoutSchema } from '../model/layout-schemas.js';
import type { LayoutSettings } from '../model/layout-settings.js';
import { layoutName, LAYOUTS } from '../model/names.js';
import { siftLayout, withoutUndefined } from '../parts/sift-layout.js';
import { checkLayout, contextUnder } from './check-layout.js';
import { seenBy, withUnseen } from './layout-delegation.js';
import { guardReservedSettings } from './reserved-settings.js';
import { usedRole } from './role-faults.js';

function identify(layout: Layout): Identity {
  const { resource, role } = layout;
  return { name: layoutName(layout), label: role === undefined ? resource : `${resource}, for ${role}`, resource };
}

/** Without what the server adds to a format when it describes a field. */
function normalize(layout: Layout): Layout {
  const text = JSON.stringify(layout.fields ?? null, (key, value: unknown) =>
    (key === 'in_layout' || key === 'null_is_unknown') && typeof value === 'boolean' ? undefined : value,
  );
  return layout.fields ? { ...layout, fields: JSON.parse(text) as Layout['fields'] } : layout;
}

function uses(layout: Layout, trial: Trial): Reference[] {
  const used = [{ kind: 'resources', name: layout.resource }, ...usedRole(layout.role)];
  const plain = contextUnder(layout, trial);
  const { catalog } = plain;
  const context: typeof plain = {
    ...plain,
    segment(name, ...rest) {
      used.push({ kind: 'segments', name });
      return plain.segment(name, ...rest);
    },
  };
  const resource = catalog.resources.get(layout.resource);
  if (resource)
    siftLayout(layout, resource, { catalog, keeps: (test) => !problemIn(test, context), keepsAction: () => true });
  return used;
}

function managed(name: string, visit: Visit): Resource | undefined {
  const resource = visit.context.catalog.resources.get(name);
  return resource && mayManage(visit, resource, 'layouts') ? resource : undefined;
}

function accept(sent: Layout, current: Layout | undefined, visit: Visit, actions: ActionSettings): Layout {
  const resource = resourceNamed(sent.resource, visit.context, '/resource');
  if (!managed(resource.name, visit))
    throw new Problem(403, 'forbidden', `Your role may not manage the layouts of ${quote(resource.name)}.`);
  const whole = current ? withUnseen(sent, current, seenBy(visit, resource, actions)) : sent;
  return parseWith(layoutSchema, whole);
}

export function layoutKind({ layouts }: LayoutSettings, actions: ActionSettings): Kind<Layout> {
  return {
    name: LAYOUTS,
    noun: 'layout',
    order: 70,
    schema: layoutSchema,
    normalize,
    identify,
    declared: () => [...layouts.values()].map((definition) => ({ ...identify(definition), definition })),
    check: (layout, trial) => checkLayout(layout, trial, actions),
    guard: guardReservedSettings,
    uses,
    delegation: {
      shown(layout, visit) {
        const resource = managed(layout.resource, visit);
        return resource && seenBy(visit, resource, actions)(layout);
      },
      accept: (sent, current, { visit }) => accept(sent, current, visit, actions),
      remainder(current, { visit }) {
        const blank = withoutUndefined({ resource: current.resource, role: current.role });
        const rest = accept(blank, current, visit, actions);
        return isSameJson(rest, blank) ? undefined : rest;
      },
    },
  };
}
