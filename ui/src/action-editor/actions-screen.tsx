import { Button } from '@mantine/core';
import { IconBolt, IconPlus } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link, useParams } from 'wouter';
import type { SimpleAction } from '../../../src/ui-contract';
import '../actions/actions.css';
import { useResources } from '../api/queries';
import { useEntries } from '../api/registry';
import type { Resource } from '../api/types';
import { Page } from '../kit/page';
import { EmptyState, NotFound, NotLoaded } from '../kit/states';
import { actionsPath, fromPart, listPath, NEW_ACTION } from '../routes/paths';
import { AsksForStates } from '../values/suggestions';
import { ActionEditor } from './action-editor';
import './action-editor.css';
import { type ActionEntry, nameIn } from './save-action';
import { Sentence } from './summary';

function ActionCard({ resource, entry }: { readonly resource: Resource; readonly entry: ActionEntry }): ReactNode {
  const { label, definition, problems, set_aside: setAside } = entry;
  if (!definition) {
    return (
      <div className="card">
        <strong>{label}</strong>
        <div className="dim">
          Declared in code, and changed there.{setAside && ' A stored action of this name is set aside.'}
        </div>
      </div>
    );
  }
  return (
    <Link className="card" href={actionsPath(resource.name, nameIn(entry))} aria-label={`Edit ${label}`}>
      <strong>{label}</strong>{' '}
      {definition.shortcut && (
        <span className="badge" data-tone="plain">
          Shortcut
        </span>
      )}{' '}
      {problems.length > 0 && (
        <span className="badge" data-tone="red">
          Needs mending
        </span>
      )}
      <div className="dim">
        <Sentence resource={resource} action={definition} />
      </div>
    </Link>
  );
}

function ResourceActions({ resource, name }: { readonly resource: Resource; readonly name?: string }): ReactNode {
  const { data, error, refetch } = useEntries<SimpleAction>({ kind: 'actions', resource: resource.name });
  const canMake = resource.can.includes('update');
  const make = canMake && (
    <Button
      component={Link}
      href={actionsPath(resource.name, NEW_ACTION)}
      h={28}
      flex="none"
      leftSection={<IconPlus />}
    >
      New action
    </Button>
  );
  const list = (
    <Page title="Actions" parent={{ label: resource.label, href: listPath(resource.name) }} actions={make}>
      {!data ? (
        <NotLoaded error={error} onRetry={refetch} />
      ) : data.length === 0 ? (
        <EmptyState icon={IconBolt} title="No actions yet">
          {canMake
            ? 'An action is a button that sets some fields, on one record or on many. It can ask questions first, and wait for a colleague’s approval.'
            : 'You cannot edit these records, so you cannot make an action for them.'}
        </EmptyState>
      ) : (
        <div className="page-body">
          <div className="action-cards">
            {data.map((entry) => (
              <ActionCard key={entry.name} resource={resource} entry={entry} />
            ))}
          </div>
        </div>
      )}
    </Page>
  );
  return name === undefined || !data ? (
    list
  ) : (
    <AsksForStates value>
      <ActionEditor resource={resource} name={name} entries={data} otherwise={list} />
    </AsksForStates>
  );
}

/** A resource's actions, or the editor of one of them. */
export function ActionsScreen(): ReactNode {
  const { resource: part, name } = useParams<{ resource: string; name?: string }>();
  const resource = useResources().get(fromPart(part));
  if (!resource?.manage.includes('actions'))
    return (
      <Page title="Actions">
        <NotFound />
      </Page>
    );
  return <ResourceActions key={`${part}/${name}`} resource={resource} name={name} />;
}
