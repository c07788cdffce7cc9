import { Tabs } from '@mantine/core';
import { IconInbox } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { useLocation } from 'wouter';
import { RunTable } from '../actions/run-table';
import { APPROVALS, type Run, runPath } from '../actions/runs';
import { Page } from '../kit/page';
import { EmptyState } from '../kit/states';
import { useParameters } from '../routes/address';
import { PendingCount, usePending } from './pending';

const TRAYS = [
  {
    name: 'waiting',
    label: 'Waiting for me',
    url: '/approvals?state=pending&requested_by=others',
    title: 'Nothing is waiting for you',
    help: 'A colleague’s request that you may approve appears here.',
  },
  {
    name: 'mine',
    label: 'My requests',
    url: '/approvals?requested_by=me',
    title: 'You have made no requests',
    help: 'When an action that you run needs a second person, you can follow it here.',
  },
  {
    name: 'decided',
    label: 'Decided',
    url: '/approvals?per_page=25',
    keep: ({ approval }: Run) => approval?.state !== 'pending',
    title: 'Nothing has been decided',
    help: 'Requests that were approved, rejected, cancelled or left to expire stay here for 30 days.',
  },
];

export function ApprovalsScreen(): ReactNode {
  const [, navigate] = useLocation();
  const asked = useParameters().get('tab');
  const trays = TRAYS.slice(usePending()?.approver === false ? 1 : 0);
  const open = trays.find(({ name }) => name === asked) ?? trays[0];
  return (
    <Page title="Approvals">
      <Tabs
        className="inbox"
        value={open?.name}
        keepMounted={false}
        onChange={(tab) => navigate(`${APPROVALS}?tab=${tab ?? ''}`)}
      >
        <Tabs.List aria-label="Requests">
          {trays.map(({ name, label }) => (
            <Tabs.Tab key={name} value={name}>
              {label} {name === 'waiting' && <PendingCount />}
            </Tabs.Tab>
          ))}
        </Tabs.List>
        {trays.map(({ name, title, help, ...list }) => (
          <Tabs.Panel key={name} value={name}>
            <RunTable
              {...list}
              pathOf={runPath}
              empty={
                <EmptyState icon={IconInbox} title={title}>
                  {help}
                </EmptyState>
              }
            />
          </Tabs.Panel>
        ))}
      </Tabs>
    </Page>
  );
}
