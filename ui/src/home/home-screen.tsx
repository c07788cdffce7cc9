import { Group, Text } from '@mantine/core';
import { IconBookmark, IconChartBar, IconLock } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { useResources, useSegments, useViews } from '../api/queries';
import { chartCount, DASHBOARDS, useDashboards } from '../dashboards/dashboards';
import { MenuIcon } from '../kit/menu-icon';
import { Page } from '../kit/page';
import { EmptyState, ErrorNote } from '../kit/states';
import { AUDIT_LOG } from '../routes/audit-path';
import { groupsOf } from '../routes/menu';
import { listPath } from '../routes/paths';
import { counted } from '../values/numbers';
import { Queues } from './queues';

/** More resources than this are found sooner in the sidebar. */
const MOST_CARDS = 200;
const NO_TABLES = 'The database has no tables, or your role may read none of them.';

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
  const dashboards = useDashboards();
  const labelOf = (name: string): string => resources.get(name)?.label ?? name;
  const error = segments.error ?? views.error ?? dashboards.error;
  const menu = [...resources.values()].filter(({ presentation }) => presentation.in_menu);
  if (resources.size === 0) {
    return (
      <Page title="Home">
        <EmptyState icon={IconLock} title="There is nothing to show">
          {NO_TABLES}
        </EmptyState>
      </Page>
    );
  }
  return (
    <Page title="Home">
      <div className="page-body">
        <ErrorNote error={error} />
        {!error && segments.data?.length === 0 && views.data?.length === 0 && (
          <div className="note" data-tone="plain">
            {resources.size === 1 && resources.has(AUDIT_LOG)
              ? NO_TABLES
              : 'Open a resource, filter it and choose “Save as”. Your queues and views will gather here.'}
          </div>
        )}
        {segments.data && segments.data.length > 0 && (
          <Queues segments={segments.data} readAt={segments.dataUpdatedAt} />
        )}
        <Section
          title="Dashboards"
          cards={(dashboards.data ?? []).map((dashboard) => (
            <Shortcut
              key={dashboard.id}
              href={`${DASHBOARDS}/${dashboard.id}`}
              icon={<IconChartBar className="dim" />}
              label={dashboard.name}
              detail={chartCount(dashboard)}
            />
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
        {menu.length <= MOST_CARDS &&
          groupsOf(menu).map(({ label: heading, resources: members }) => (
            <Section
              key={heading}
              title={heading ?? 'Resources'}
              cards={members.map(({ name, label, fields, presentation }) => (
                <Shortcut
                  key={name}
                  href={listPath(name)}
                  icon={
                    <span className="dim inline">
                      <MenuIcon name={presentation.icon} />
                    </span>
                  }
                  label={label}
                  detail={counted(fields.length, 'field')}
                />
              ))}
            />
          ))}
      </div>
    </Page>
  );
}
