import type { Resource } from '../../../catalog/model.js';
import type { AggregateQuery } from '../../../query/aggregation.js';
import type { FilterGroup } from '../../../query/ast.js';
import { type Gate, resourceNamed, type Visit } from '../../core/access/gate.js';
import type { PresentedRecord } from '../../core/reader/presenting/present.js';
import type { Reader } from '../../core/reader/reader.js';
import type { Figure } from '../layouts/model/layout-schemas.js';
import { pageLayoutOf } from '../layouts/parts/page-layout.js';
import { tiesOf } from '../record-context/ties.js';
import type { ScreenAnswer } from './screen-answer.js';
import { currenciesOf } from './screen-columns.js';
import type { SummedFigure } from './screen-schemas.js';

const STATEMENT_MS = 5000;
const MOST_CURRENCIES = 10;

/** The record of a screen, and the zone in which its layout's filters mean days. */
export interface Subject {
  readonly record: PresentedRecord & { readonly key: string };
  readonly timeZone: string | undefined;
}

export function bothOf(one: FilterGroup | undefined, other: FilterGroup | undefined): FilterGroup | undefined {
  if (!one || !other) return one ?? other;
  const expressions = [one, other].flatMap((group) => (group.conditional === 'and' ? group.expressions : [group]));
  return { conditional: 'and', expressions };
}

async function sumUp(
  reader: Reader,
  visit: Visit,
  owner: string,
  { record, timeZone }: Subject,
  figure: Figure,
): Promise<SummedFigure> {
  const { context } = visit;
  const { function: name = 'count', property } = figure;
  const [tie] = tiesOf(resourceNamed(owner, context), record, context, figure.relation);
  if (!tie) return { figure, totals: [], has_more: false };
  const [currency] = name === 'count' || property === undefined ? [] : currenciesOf(tie.target, [property], context);
  const query: AggregateQuery = {
    filter_group: bothOf(tie.quickest, figure.filter_group),
    time_zone: timeZone,
    measures: [{ function: 'count' }, { function: name, property }],
    ...(currency !== undefined && {
      group_by: [{ property: currency }],
      order_by: [{ measure: 0, direction: 'desc' }],
      limit: Math.min(MOST_CURRENCIES, context.limits.groups),
    }),
  };
  const { data, meta } = await reader.aggregate(visit, tie.target, query, tie.rest);
  const totals = data.map(({ group, values }) => ({ value: values[1], currency: group[0] }));
  return { figure, totals, has_more: meta.has_more };
}

/** The layout's figures that sum up a relation, one after another. One that fails is named, and the rest still come. */
export async function summedFigures(
  { gate, reader }: { readonly gate: Gate; readonly reader: Reader },
  visit: Visit,
  resource: Resource,
  subject: Subject,
  answer: Pick<ScreenAnswer, 'add' | 'fail'>,
): Promise<undefined> {
  const statementMs = Math.min(STATEMENT_MS, visit.context.limits.statementMs);
  for (const figure of pageLayoutOf(visit, resource, ['figures']).figures ?? []) {
    if (figure.relation === undefined) continue;
    try {
      const summed = await gate.branch(visit, { statementMs }, (branch) =>
        sumUp(reader, branch, resource.name, subject, figure),
      );
      answer.add({ figures: [summed] });
    } catch (error) {
      visit.request.signal.throwIfAborted();
      answer.fail('figures', error, { relation: figure.relation });
    }
  }
}
