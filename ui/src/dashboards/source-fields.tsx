import { NativeSelect } from '@mantine/core';
import type { ReactNode } from 'react';
import { useResources, useSegments, useViews } from '../api/queries';
import type { FieldProps } from './chart-fields';
import { withResource } from './draft';

const ALL = 'all:';

/** The resource, and the view or segment of it that the chart's filter narrows. */
export function SourceFields({
  chart,
  resource,
  shared,
  onChange,
}: FieldProps & { readonly shared: boolean }): ReactNode {
  const resources = useResources();
  const segments = (useSegments().data ?? []).filter((one) => one.resource === resource.name);
  const views = (useViews().data ?? []).filter((one) => one.resource === resource.name);
  const { view, segment } = chart.query ?? {};
  const value = view ? `view:${view}` : segment ? `segment:${segment}` : ALL;
  const groups = [
    { group: 'Segments', items: segments.map(({ name, label }) => ({ value: `segment:${name}`, label })) },
    { group: 'Views', items: views.map(({ id, name }) => ({ value: `view:${id}`, label: name })) },
  ].filter(({ items }) => items.length > 0);
  const isGone = value !== ALL && !groups.some(({ items }) => items.some((item) => item.value === value));
  const choose = (next: string): void => {
    const [kind, name] = next.split(/:(.*)/s);
    const source = { view: kind === 'view' ? name : undefined, segment: kind === 'segment' ? name : undefined };
    onChange({ ...chart, query: { ...chart.query, ...source } });
  };
  const isPrivate = views.some(({ id, shared_with }) => id === view && shared_with.length === 0);
  return (
    <>
      <NativeSelect
        size="xs"
        label="Resource"
        data={[...resources.values()].map(({ name, label }) => ({ value: name, label }))}
        value={resource.name}
        onChange={({ target }) => onChange(withResource(chart, resources.get(target.value) ?? resource))}
      />
      <NativeSelect
        size="xs"
        label="Records"
        description={shared && isPrivate && 'This view is private, so others will not see the chart.'}
        inputWrapperOrder={['label', 'input', 'description']}
        data={[
          { value: ALL, label: 'All records' },
          ...(isGone ? [{ value, label: 'No longer there' }] : []),
          ...groups,
        ]}
        value={value}
        onChange={({ target }) => choose(target.value)}
      />
    </>
  );
}
