import { Skeleton } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Figure, Value } from '../../../src/ui-contract';
import { useResources } from '../api/queries';
import type { Resource } from '../api/types';
import { wordingOf } from '../charts/words';
import { columnOf } from '../list/columns';
import { useTimeZone } from '../session/time-zone';
import { findProperty } from '../values/properties';
import { FieldValue } from './fields/field-value';
import { MissingPart } from './state/missing-part';
import { errorOf, figureKey, type Screen } from './state/screen';
import type { RecordRef, Values } from './state/use-record';

interface Props {
  readonly record: RecordRef;
  readonly values: Values;
  readonly screen: Screen;
}

interface FigureProps extends Omit<Props, 'record'> {
  readonly resource: Resource;
  readonly figure: Figure;
}

const WAITING = <Skeleton h={12} w={60} my={8} />;

function OwnValue({ resource, figure: { label, property = '' }, values }: FigureProps): ReactNode {
  const column = columnOf(useResources(), resource, property);
  if (!column) return null;
  return (
    <div>
      <dt>{label ?? column.label}</dt>
      <dd>{Object.hasOwn(values, property) ? <FieldValue column={column} values={values} /> : WAITING}</dd>
    </div>
  );
}

function Total({ resource, figure, screen }: FigureProps): ReactNode {
  const [resources, zone] = [useResources(), useTimeZone()];
  const found = findProperty(resources, resource, [figure.relation ?? '']);
  if (found?.kind !== 'relation') return null;
  const measure = { function: figure.function ?? 'count', property: figure.property };
  const words = wordingOf({ measure }, found.target, resources, zone);
  const summed = screen.figures.find((one) => figureKey(one.figure) === figureKey(figure));
  return (
    <div>
      <dt>{figure.label ?? (figure.property ? `${found.relation.label}: ${words.measure}` : found.relation.label)}</dt>
      {!summed && <dd>{screen.isLoading ? WAITING : <span className="dim">Not loaded</span>}</dd>}
      {summed?.totals.length === 0 && <dd className="dim">—</dd>}
      {(summed?.totals as { value: Value; currency?: Value }[] | undefined)?.map(({ value, currency }, at) => (
        <dd key={at} className="figures">
          {words.figure(value, currency)} {value !== null && <span className="unit">{words.unit(currency)}</span>}
        </dd>
      ))}
      {summed?.has_more && <dd className="field-help">And other currencies</dd>}
      {summed && words.mayMixCurrencies && <dd className="field-help">May mix currencies</dd>}
    </div>
  );
}

/** The layout's key figures: the record's own values, and totals of its related records. */
export function KeyFigures({ record, ...props }: Props): ReactNode {
  const { resource } = record;
  const { figures = [] } = resource.presentation;
  const failure = props.screen.failures.find(({ part }) => part === 'figures');
  return (
    <section aria-label="Key figures">
      <dl className="key-figures">
        {figures.map((figure, at) => {
          const One = figure.relation === undefined ? OwnValue : Total;
          return <One key={at} {...props} {...{ resource, figure }} />;
        })}
      </dl>
      {failure && <MissingPart record={record} what="Some of the figures" error={errorOf(failure)} />}
    </section>
  );
}
