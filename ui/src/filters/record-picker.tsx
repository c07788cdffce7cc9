import { useDebouncedValue } from '@mantine/hooks';
import { type ReactNode, useState } from 'react';
import { SELF, type Value } from '../../../src/ui-contract';
import { type Resources, useResources, useRows } from '../api/queries';
import type { Relation, Resource, Row } from '../api/types';
import { type Option, OptionList } from '../kit/option-list';
import { explain } from '../kit/states';
import { textOf } from '../values/value-view';
import { named, namesQuery } from './record-names';
import { joinValues } from './words';

interface Props {
  /** A resource whose key is one field. */
  readonly resource: Resource;
  /** Values of that field. */
  readonly chosen: readonly string[];
}

/** The record that another belongs to tells it apart from its namesakes: every customer has a "Main account". */
function ownerOf(resources: Resources, { name, fields, relations }: Resource): Relation | undefined {
  return relations.find(
    ({ via, target }) =>
      target !== name &&
      resources.get(target)?.label_field &&
      fields.some((field) => via.includes(field.name) && !field.nullable),
  );
}

export function RecordPicker({
  resource,
  chosen,
  onToggle,
}: Props & { readonly onToggle: (id: string) => void }): ReactNode {
  const [typed, setTyped] = useState('');
  const [search] = useDebouncedValue(typed, 150);
  const owner = ownerOf(useResources(), resource)?.name;
  const { data, error, isPlaceholderData } = useRows(resource.name, {
    search,
    fields: [SELF, ...(owner ? [owner] : [])],
    pagination: { per_page: 20 },
  });
  const withOwner = (row: Row): Pick<Option, 'id' | 'label' | 'content'> => {
    const { id, label } = named(row);
    const of = owner && textOf((row.values[owner] as { label: Value } | null)?.label);
    const content = of && (
      <>
        {label} <span className="dim">· {of}</span>
      </>
    );
    return { id, label, content: content || undefined };
  };
  // Enter must not pick a row that was found for other words.
  const records = typed === search && !isPlaceholderData ? data?.data.map(withOwner) : undefined;
  // What is chosen can always be taken back, even when it is not among the first few.
  const others = typed || !records ? [] : chosen.filter((id) => !records.some((record) => record.id === id));
  const options = [
    ...others.map((id) => ({ id, label: id, content: <RecordNames resource={resource} chosen={[id]} /> })),
    ...(records ?? []),
  ].map((record) => ({
    ...record,
    aside: record.label !== `#${record.id}` && record.id.length < 12 && `#${record.id}`,
    checked: chosen.includes(record.id),
    onPick: () => onToggle(record.id),
  }));
  return (
    <OptionList
      placeholder={`Search ${resource.label}`}
      options={() => options}
      onSearch={setTyped}
      empty={error ? explain(error) : records ? undefined : 'Searching…'}
    />
  );
}

export function RecordNames({ resource, chosen }: Props): ReactNode {
  const { data } = useRows(resource.name, namesQuery(resource, chosen));
  const records = data?.data.map(named) ?? [];
  return joinValues(
    'eq',
    chosen.map((id) => records.find((record) => record.id === id)?.label ?? `#${id}`),
  );
}
