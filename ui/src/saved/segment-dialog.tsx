import { Group, Input, SimpleGrid, TextInput } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { useLocation } from 'wouter';
import { api } from '../api/client';
import { refresh, useResources, useSegments } from '../api/queries';
import { saveChanges } from '../api/save-changes';
import type { Resource, Segment } from '../api/types';
import { FilterBuilder } from '../filters/filter-builder';
import { LiveCount } from '../filters/live-count';
import { finished, isFinished, NO_FILTER } from '../filters/tree';
import { FormDialog } from '../kit/form-dialog';
import { NameInput } from '../kit/text-inputs';
import { toast } from '../kit/toasts';
import { listPath } from '../routes/paths';
import { useTimeZone } from '../session/time-zone';
import { isAdmin, OWN_ATTRIBUTES, useUser } from '../session/user';
import { formatDuration } from '../values/times';
import { AudienceField, EVERYONE } from './audience-field';
import { DEFAULT_INTERVAL, FreshnessField, freshnessSentence, useLiveSentence } from './freshness';
import { nameFor, segmentUrl } from './segment-names';
import { queryWords, rolesWords } from './words';

interface Props {
  readonly resource: Resource;
  /** A segment to change or, with no name, the beginnings of a new one. */
  readonly segment: Partial<Segment>;
  readonly onClose: () => void;
}

type Editable = Partial<
  Pick<Segment, 'label' | 'filter_group' | 'search' | 'freshness' | 'every_seconds' | 'shared_with'>
>;

export function SegmentDialog({ resource, segment, onClose }: Props): ReactNode {
  const [, navigate] = useLocation();
  const taken = useSegments().data?.map(({ name }) => name) ?? [];
  const [resources, zone] = [useResources(), useTimeZone()];
  const live = useLiveSentence(resource.name);
  const nobody = isAdmin(useUser()) ? 'Administrators' : undefined;
  const [base] = useState(segment);
  const [label, setLabel] = useState(segment.label ?? '');
  const [filter, setFilter] = useState(segment.filter_group ?? NO_FILTER);
  const [search, setSearch] = useState(segment.search ?? '');
  const [{ freshness, seconds }, setTiming] = useState({
    freshness: segment.freshness ?? (resource.store === 'postgres' ? 'scheduled' : 'per_request'),
    seconds: segment.every_seconds ?? DEFAULT_INTERVAL,
  });
  const [roles, setRoles] = useState(segment.shared_with ?? [EVERYONE]);
  const { name, sort, time_zone } = segment;
  const describe = (one: Editable): Record<keyof Editable, readonly [string, string]> => ({
    label: ['Name', one.label ?? ''],
    filter_group: ['Rule', queryWords({ filter_group: one.filter_group ?? undefined }, resource, resources, zone)],
    search: ['Search', one.search ?? 'None'],
    freshness: ['Freshness', freshnessSentence(one.freshness ?? freshness, one.every_seconds ?? seconds, live)],
    every_seconds: ['Time between rebuilds', one.every_seconds ? formatDuration(one.every_seconds) : 'None'],
    shared_with: ['Shared with', rolesWords(one.shared_with ?? null, 'Administrators')],
  });
  const save = async (): Promise<void> => {
    const body = {
      label,
      filter_group: finished(filter),
      search: search.trim() || null,
      freshness,
      every_seconds: freshness === 'scheduled' ? seconds : undefined,
      shared_with: roles.includes(EVERYONE) ? null : roles,
    };
    const saved = await (name
      ? saveChanges<Editable>({
          noun: 'segment',
          base,
          mine: body,
          send: (changes, previous) => api('PATCH', segmentUrl(name), { body: { ...changes, previous } }),
          describe,
        })
      : api<Segment>('POST', '/segments', {
          body: { ...body, name: nameFor(label, taken), resource: resource.name, sort, time_zone },
        }));
    await refresh('segments');
    toast('Segment saved');
    if (saved) navigate(listPath(resource.name, { segment: saved.name }));
    else await refresh('data');
  };
  return (
    <FormDialog
      title={name ? 'Edit the segment' : 'Save as a segment'}
      action="Save segment"
      width={820}
      disabled={!isFinished(filter)}
      onSubmit={save}
      onClose={onClose}
    >
      <NameInput value={label} onChange={setLabel} />
      <SimpleGrid cols={{ base: 1, sm: 2 }} spacing="lg">
        <FreshnessField
          freshness={freshness}
          seconds={seconds}
          live={live}
          fixed={resource.store !== 'postgres'}
          onChange={(next, nextSeconds) => setTiming({ freshness: next, seconds: nextSeconds })}
        />
        <AudienceField nobody={nobody} value={roles} onChange={setRoles} />
      </SimpleGrid>
      <div>
        <Group justify="space-between" mb={4}>
          <Input.Label labelElement="div">Rule</Input.Label>
          {isFinished(filter) ? (
            <LiveCount resource={resource.name} query={{ filter_group: finished(filter), search, time_zone }} />
          ) : (
            <span className="dim">Finish or remove the empty conditions</span>
          )}
        </Group>
        <div className="card">
          <FilterBuilder
            resource={resource}
            value={filter}
            onChange={setFilter}
            userAttributes={freshness === 'per_request' ? OWN_ATTRIBUTES : undefined}
          />
        </div>
      </div>
      {segment.search && (
        <TextInput label="And matches the search" value={search} onChange={(event) => setSearch(event.target.value)} />
      )}
    </FormDialog>
  );
}
