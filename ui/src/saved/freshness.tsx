import { Group, Input, NativeSelect, SegmentedControl } from '@mantine/core';
import type { ReactNode } from 'react';
import { useResources } from '../api/queries';
import { useSources } from '../api/sources';
import type { Segment } from '../api/types';
import { isAdmin, useUser } from '../session/user';
import { formatDuration } from '../values/times';

type Freshness = Segment['freshness'];

export const DEFAULT_INTERVAL = 300;
const INTERVALS = [60, DEFAULT_INTERVAL, 900, 3600, 21_600, 86_400];
const NAMES: Readonly<Record<Freshness, string>> = { scheduled: 'Scheduled', live: 'Live', per_request: 'Per request' };

function every(seconds: number | null): string {
  return `Every ${formatDuration(seconds ?? DEFAULT_INTERVAL).replace(/^1 /, '')}`;
}

export function freshnessLabel({ freshness, every_seconds: seconds }: Segment): string {
  return { scheduled: every(seconds), live: 'On every change', per_request: 'On every request' }[freshness];
}

/** How a live segment of this resource hears of changes. */
export function useLiveSentence(resource: string): string {
  const resources = useResources();
  const sources = useSources(resources);
  const name = resources.get(resource)?.source;
  const follows = 'Follows every change as it is committed, through';
  if (name === undefined) {
    const others = sources.length > 0 ? ' Tables in other sources are followed by logical replication instead.' : '';
    return `${follows} triggers that Backroom adds to the tables that the rule reads.${others}`;
  }
  return sources.some((source) => source.name === name && !source.followed)
    ? 'Needs a publication, which this database was not given. Saving shows the statements for its owner to run.'
    : `${follows} logical replication. Backroom adds nothing to this database.`;
}

export function freshnessSentence(freshness: Freshness, seconds: number | null, live: string): string {
  switch (freshness) {
    case 'scheduled':
      return `Rebuilt ${every(seconds).toLowerCase()}: changes made in Backroom show at once, and others after the next rebuild.`;
    case 'live':
      return live;
    case 'per_request':
      return 'Worked out each time it is opened, so it is always current and can depend on the user, but is no faster than a filter.';
  }
}

interface Props {
  readonly freshness: Freshness;
  readonly seconds: number;
  /** From `useLiveSentence`. */
  readonly live: string;
  /** Outside PostgreSQL no members are stored, so there is nothing to choose. */
  readonly fixed?: boolean;
  readonly onChange: (freshness: Freshness, seconds: number) => void;
}

export function FreshnessField({ freshness, seconds, live, fixed, onChange }: Props): ReactNode {
  // Only an administrator may put triggers on a source, or keep it busy.
  const isFree = isAdmin(useUser());
  const offered = INTERVALS.filter((interval) => isFree || interval >= DEFAULT_INTERVAL);
  const intervals = [...new Set([...offered, seconds])].sort((a, b) => a - b);
  return (
    <Input.Wrapper
      label="Freshness"
      labelElement="div"
      description={freshnessSentence(freshness, seconds, live)}
      inputWrapperOrder={['label', 'input', 'description']}
      descriptionProps={{ fz: 'xs', lh: 1.4 }}
    >
      <Group gap="xs" mt={2} mb={6}>
        <SegmentedControl
          size="xs"
          aria-label="Freshness"
          data={Object.entries(NAMES)
            .filter(([value]) => value === freshness || (!fixed && (isFree || value !== 'live')))
            .map(([value, label]) => ({ value, label }))}
          value={freshness}
          onChange={(next) => onChange(next as Freshness, seconds)}
        />
        {freshness === 'scheduled' && (
          <NativeSelect
            size="xs"
            aria-label="How often"
            data={intervals.map((value) => ({ value: String(value), label: every(value) }))}
            value={seconds}
            onChange={(event) => onChange(freshness, Number(event.target.value))}
          />
        )}
      </Group>
    </Input.Wrapper>
  );
}
