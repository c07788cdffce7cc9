import { Group, NativeSelect } from '@mantine/core';
import type { ReactNode } from 'react';
import { type Bucket, BUCKETS, MEASURE_FUNCTIONS, type MeasureFunction } from '../../../src/ui-contract';
import { useResources } from '../api/queries';
import type { Resource } from '../api/types';
import type { Chart } from '../charts/use-aggregate';
import { BUCKET_WORDS, COUNT, FUNCTION_WORDS } from '../charts/words';
import { findProperty, type Found, isQuantity } from '../values/properties';
import { isGroupable, isTime } from './draft';
import { PropertyField } from '../values/property-field';

export interface FieldProps {
  readonly chart: Chart;
  readonly resource: Resource;
  readonly onChange: (chart: Chart) => void;
}

const isTimeField = (found: Found | undefined): boolean => found?.kind === 'field' && isTime(found.field);

export function MeasureFields({ chart, resource, onChange }: FieldProps): ReactNode {
  const { measure = COUNT } = chart;
  const choose = (name: MeasureFunction): void => {
    const property =
      measure.property ?? resource.fields.find((field) => !field.masked && isQuantity(field, resource))?.name;
    onChange({ ...chart, measure: name === 'count' ? undefined : { function: name, property } });
  };
  return (
    <Group gap="xs" grow wrap="nowrap" align="flex-end">
      <NativeSelect
        size="xs"
        label="Measure"
        data={MEASURE_FUNCTIONS.map((value) => ({ value, label: FUNCTION_WORDS[value] }))}
        value={measure.function}
        onChange={({ target }) => choose(target.value as MeasureFunction)}
      />
      {measure.function !== 'count' && (
        <PropertyField
          label="Of"
          resource={resource}
          value={measure.property}
          accepts={(found) => found.kind === 'field' && !found.field.masked && isQuantity(found.field, found.owner)}
          onPick={(property) => onChange({ ...chart, measure: { ...measure, property } })}
        />
      )}
    </Group>
  );
}

export function GroupingFields({ chart, resource, onChange }: FieldProps): ReactNode {
  const resources = useResources();
  const { type, group_by: grouping } = chart;
  const bucketsOf = (found: Found | undefined): readonly Bucket[] =>
    BUCKETS.filter((bucket) => bucket !== 'hour' || (found?.kind === 'field' && found.field.type === 'timestamp'));
  const group = (property: string, found: Found): void => {
    const bucket = bucketsOf(found).find((one) => one === grouping?.bucket) ?? 'month';
    onChange({ ...chart, group_by: { property, bucket: isTimeField(found) ? bucket : undefined } });
  };
  return (
    <>
      <Group gap="xs" grow wrap="nowrap" align="flex-end">
        <PropertyField
          label={type === 'line' ? 'Over' : 'Group by'}
          resource={resource}
          value={grouping?.property}
          accepts={type === 'line' ? isTimeField : isGroupable}
          onPick={group}
        />
        {grouping?.bucket && (
          <NativeSelect
            size="xs"
            label="Per"
            data={bucketsOf(findProperty(resources, resource, grouping.property)).map((value) => ({
              value,
              label: BUCKET_WORDS[value],
            }))}
            value={grouping.bucket}
            onChange={({ target }) => onChange({ ...chart, group_by: { ...grouping, bucket: target.value as Bucket } })}
          />
        )}
      </Group>
      {type === 'line' && (
        <Group>
          <PropertyField
            label="A line for each"
            resource={resource}
            value={chart.split_by}
            accepts={(found) => isGroupable(found) && !isTimeField(found)}
            onPick={(property) => onChange({ ...chart, split_by: property })}
            onClear={() => onChange({ ...chart, split_by: undefined })}
          />
        </Group>
      )}
    </>
  );
}
