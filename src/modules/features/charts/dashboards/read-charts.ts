import type { Resource } from '../../../../catalog/model.js';
import type { MeasureTerm } from '../../../../catalog/resolve/selection.js';
import { NUMBER_TYPES } from '../../../../query/operators.js';
import { below, Problem } from '../../../../query/problem.js';
import { resourceNamed, type Visit } from '../../../core/access/gate.js';
import { resolveQuery } from '../../../core/reader/planning/plan-query.js';
import { resolveGrouping, resolveMeasure } from '../../../core/reader/planning/resolve-terms.js';
import { openView, readSaved, readView, type SavedView } from '../../../core/reader/planning/saved-queries.js';
import { maskSaved, unmaskSaved } from '../../../core/reader/presenting/masked-filters.js';
import { mayEdit } from '../../views/sharing.js';
import type { View } from '../../views/view-table.js';
import type { Chart, SavedChart } from './chart.js';
import type { ChartDescription, DashboardDescription } from './dashboard-schemas.js';
import type { SavedDashboard } from './dashboard-table.js';

/** A visit, with the views that charts may name. */
export interface ChartContext {
  readonly visit: Visit;
  readonly offered: readonly View[];
  readonly all: readonly View[];
}

export function viewOf({ resource, query }: Chart, views: readonly View[]): View | undefined {
  return views.find((view) => view.resource === resource && (view.id === query?.view || view.name === query?.view));
}

function givesNumber({ function: name, operand }: MeasureTerm): boolean {
  return name === 'count' || (operand.kind === 'subject' && NUMBER_TYPES.includes(operand.subject.field.type));
}

export function resolveChart(
  chart: Chart,
  resource: Resource,
  visit: Visit,
  view: SavedView | undefined,
  root?: string,
): void {
  const { query = {}, measure, group_by, split_by } = chart;
  if (query.view !== undefined) openView(view, query.view, resource, visit, `${root ?? ''}/query/view`);
  resolveQuery(query, resource, visit, below(root, 'query'));
  const term = measure && resolveMeasure(measure, resource, visit.context, below(root, 'measure'));
  if (group_by && term && !givesNumber(term)) {
    throw new Problem(400, 'not_measurable', 'A line or a bar measures a number, not a date or a time.', {
      pointer: below(root, 'measure/property'),
    });
  }
  if (group_by) resolveGrouping(group_by, resource, visit.context, below(root, 'group_by'));
  if (split_by) resolveGrouping({ property: split_by }, resource, visit.context, undefined, below(root, 'split_by'));
}

/**
 * Refuses a chart that would not work for its author. A view is stored by its ID, so renaming it does not break the
 * chart.
 */
export function checkChart(
  sent: Chart,
  id: string,
  { visit, offered }: ChartContext,
  root = '',
  before?: Chart,
): SavedChart {
  const chart = unmaskSaved(sent, visit.context, before);
  const mine = offered.filter(({ owner_id }) => owner_id === visit.request.caller.id);
  const view = viewOf(chart, mine) ?? viewOf(chart, offered);
  resolveChart(chart, resourceNamed(chart.resource, visit.context, `${root}/resource`), visit, view, root);
  return { ...chart, id, ...(view && { query: { ...chart.query, view: view.id } }) };
}

/** A chart that refers to anything which the caller may not see is hidden entirely, including its title. */
function describeChart(
  chart: SavedChart,
  { visit, offered, all }: ChartContext,
  editable: boolean,
): ChartDescription[] {
  const view = viewOf(chart, offered);
  const concealed = view ? readView(view, visit).state === 'hidden' : !editable && viewOf(chart, all) !== undefined;
  if (concealed) return [];
  const reading = readSaved(chart.resource, visit, (resource, as) => resolveChart(chart, resource, as, view));
  if (reading.state === 'hidden') return [];
  if (reading.state === 'ready') return [{ ...maskSaved(chart, visit.context), state: 'ready', error: null }];
  // Checking stopped at the first fault, so the rest of a broken chart may name hidden fields. Only its editors see it.
  const { id, name, type, resource, wide } = chart;
  const shown = editable ? maskSaved(chart, visit.context) : { id, name, type, resource, wide };
  return [{ ...shown, state: 'broken', error: reading.cause }];
}

/** Someone else's dashboard exists for a caller only if it has a chart for them. */
export function describeDashboard(dashboard: SavedDashboard, context: ChartContext): DashboardDescription | undefined {
  const { id, name, shared_with, origin, owner } = dashboard;
  const editable = origin === 'api' && mayEdit(dashboard, context.visit.request.caller);
  const charts = dashboard.charts.flatMap((chart) => describeChart(chart, context, editable));
  return editable || charts.length > 0 ? { id, name, shared_with, origin, owner, editable, charts } : undefined;
}
