import { Group, Text } from '@mantine/core';
import { IconBookmark, IconLock, IconTable } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { useResources, useSegments, useViews } from '../api/queries';
import { listPath } from '../app/paths';
import { Page } from '../kit/page';
import { EmptyState, ErrorNote } from '../kit/states';
import { SegmentSize } from '../saved/segment-size';
import { SegmentStatus } from '../saved/segment-status';

function Section({ title, cards }: { readonly title: string; readonly cards: readonly ReactNode[] }): ReactNode {
  return (
    cards.length > 0 && (
      <>
        <h2 className="section-title">{title}</h2>
        <div className="cards">{cards}</div>
      </>
    )
  );
}

function Shortcut({
  href,
  icon,
  label,
  detail,
}: {
  readonly href: string;
  readonly icon: ReactNode;
  readonly label: string;
  readonly detail: string;
}): ReactNode {
  return (
    <Link href={href} className="card">
      <Group gap={8} wrap="nowrap">
        {icon}
        <Text span fw={500} className="clip grow">
          {label}
        </Text>
        <Text span fz="xs" c="dimmed" className="clip" maw="45%">
          {detail}
        </Text>
      </Group>
    </Link>
  );
}

export function HomeScreen(): ReactNode {
  const resources = useResources();
  const segments = useSegments();
  const views = useViews();
  const labelOf = (name: string): string => resources.get(name)?.label ?? name;
  if (resources.size === 0) {
    return (
      <Page title="Home">
        <EmptyState icon={IconLock} title="There is nothing to show">
          The database has no tables, or your role may read none of them.
        </EmptyState>
      </Page>
    );
  }
  return (
    <Page title="Home">
      <div className="page-body">
        <ErrorNote error={segments.error ?? views.error} />
        {segments.data?.length === 0 && views.data?.length === 0 && (
          <div className="note" data-tone="plain">
            Open a resource, filter it and choose “Save as”. Your queues and views will gather here.
          </div>
        )}
        <Section
          title="Queues"
          cards={(segments.data ?? []).map((segment) => (
            <Link key={segment.name} href={listPath(segment.resource, { segment: segment.name })} className="card">
              <Text fw={500} className="clip">
                {segment.label}
              </Text>
              <Text fz="xs" c="dimmed" className="clip">
                {labelOf(segment.resource)}
              </Text>
              <Group justify="space-between" mih={34} mt={10} gap={4} fz="xs">
                <Text span fz={22} fw={600} className="figures">
                  <SegmentSize segment={segment} />
                </Text>
                <SegmentStatus segment={segment} />
              </Group>
            </Link>
          ))}
        />
        <Section
          title="Views"
          cards={(views.data ?? []).map(({ id, name, resource }) => (
            <Shortcut
              key={id}
              href={listPath(resource, { view: id })}
              icon={<IconBookmark className="dim" />}
              label={name}
              detail={labelOf(resource)}
            />
          ))}
        />
        <Section
          title="Resources"
          cards={[...resources.values()].map(({ name, label, fields }) => (
            <Shortcut
              key={name}
              href={listPath(name)}
              icon={<IconTable className="dim" />}
              label={label}
              detail={`${fields.length} ${fields.length === 1 ? 'field' : 'fields'}`}
            />
          ))}
        />
      </div>
    </Page>
  );
}
