import { SegmentedControl } from '@mantine/core';
import { IconBolt } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { useLocation } from 'wouter';
import { Page } from '../kit/page';
import { EmptyState } from '../kit/states';
import { useParameters } from '../routes/address';
import { isAdmin, useUser } from '../session/user';
import { RunTable } from './run-table';
import { RUNS } from './runs';

const WHOSE = [
  { value: 'me', label: 'Mine' },
  { value: 'others', label: 'Colleagues’' },
];

export function RunsScreen(): ReactNode {
  const [, navigate] = useLocation();
  const by = useParameters().get('by') === 'others' ? 'others' : 'me';
  const whose = isAdmin(useUser()) && (
    <SegmentedControl
      size="xs"
      aria-label="Whose runs"
      data={WHOSE}
      value={by}
      onChange={(next) => navigate(`${RUNS}?by=${next}`)}
    />
  );
  return (
    <Page title="Runs" status={whose}>
      <RunTable
        label="Runs"
        url={`/action-runs?requested_by=${by}`}
        pathOf={({ id }) => `${RUNS}/${id}`}
        empty={
          <EmptyState icon={IconBolt} title="No runs yet">
            Open a record, or select some in a list, and choose an action. Its progress and results are kept here for 30
            days.
          </EmptyState>
        }
      />
    </Page>
  );
}
