import { ActionIcon, Button, Menu } from '@mantine/core';
import { IconBolt, IconBookmark, IconChevronDown, IconStack2, IconUsers } from '@tabler/icons-react';
import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { Link, useLocation } from 'wouter';
import { managesActions } from '../actions/runs';
import { api } from '../api/client';
import { refresh, useResources } from '../api/queries';
import { saveChanges } from '../api/save-changes';
import type { View } from '../api/types';
import { allOf, NO_FILTER } from '../filters/tree';
import { FormDialog } from '../kit/form-dialog';
import { DeleteItem, MoreMenu } from '../kit/more-menu';
import { toast } from '../kit/toasts';
import { inSegment, queryOf } from '../list/list-state';
import type { List } from '../list/use-list';
import { actionsPath, listPath } from '../routes/paths';
import { useTimeZone } from '../session/time-zone';
import { SegmentDialog } from './segment-dialog';
import { SegmentMenu } from './segment-menu';
import { UsesNote, useUses } from './uses-note';
import { ViewDialog } from './view-dialog';
import { queryWords } from './words';

function ViewActions({ list, view }: { readonly list: List; readonly view: View }): ReactNode {
  const [, navigate] = useLocation();
  const [dialog, setDialog] = useState<'share' | 'delete'>();
  const uses = useUses(`/views/${view.id}`, dialog === 'delete');
  const close = (): void => setDialog(undefined);
  const open = (): void => navigate(listPath(view.resource, { view: view.id }));
  const [resources, zone] = [useResources(), useTimeZone()];
  // The view may be reloaded while the user is changing it, and that is not what they began from.
  const [base, setBase] = useState(view.query);
  if (!list.edited && base !== view.query) setBase(view.query);
  const update = useMutation({
    async mutationFn() {
      await saveChanges({
        noun: 'view',
        base: { query: base },
        mine: { query: queryOf(list.state) },
        send: (changes, previous) => api('PATCH', `/views/${view.id}`, { body: { ...changes, previous } }),
        describe: ({ query }) => ({ query: ['What it shows', queryWords(query, list.resource, resources, zone)] }),
      });
      await refresh('views', 'data');
      toast('View updated');
      open();
    },
    onError: toast,
  });
  const remove = async (): Promise<void> => {
    await api('DELETE', `/views/${view.id}`);
    navigate(listPath(view.resource), { replace: true });
    toast('View deleted');
    await refresh('views');
  };
  return (
    <>
      {list.edited && (
        <button type="button" className="quiet" onClick={open}>
          Reset
        </button>
      )}
      {list.edited && view.editable && (
        <Button loading={update.isPending} onClick={() => update.mutate()}>
          Update view
        </Button>
      )}
      {view.editable && (
        <MoreMenu label={`Manage ${view.name}`}>
          <Menu.Item leftSection={<IconUsers />} onClick={() => setDialog('share')}>
            Rename or share
          </Menu.Item>
          <DeleteItem onClick={() => setDialog('delete')}>Delete view</DeleteItem>
        </MoreMenu>
      )}
      {dialog === 'share' && <ViewDialog list={list} view={view} onClose={close} />}
      {dialog === 'delete' && (
        <FormDialog
          title={`Delete “${view.name}”?`}
          action="Delete view"
          danger
          disabled={uses.isPending}
          onSubmit={remove}
          onClose={close}
        >
          {view.shared_with.length > 0 ? 'It goes for everyone that it is shared with. ' : ''}No record is deleted.
          <UsesNote uses={uses} />
        </FormDialog>
      )}
    </>
  );
}

/** In a list's header: saving it, and managing the view or segment that it shows. */
export function ListActions({ list }: { readonly list: List }): ReactNode {
  const { resource, state, view, segment, query } = list;
  const [, navigate] = useLocation();
  const mayMakeSegment = resource.manage.includes('segments') && resource.key.length > 0;
  const [dialog, setDialog] = useState<'view' | 'segment'>();
  const close = (): void => setDialog(undefined);
  const rule = allOf(state.segment ? inSegment(state.segment) : NO_FILTER, state.filter);
  const choice = (kind: 'view' | 'segment', icon: ReactNode, purpose: string): ReactNode => (
    <Menu.Item leftSection={icon} onClick={() => setDialog(kind)}>
      <div>Save as a {kind}</div>
      <small className="dim">{purpose}</small>
    </Menu.Item>
  );
  return (
    <>
      {view ? (
        <ViewActions list={list} view={view} />
      ) : (
        segment && (
          <SegmentMenu segment={segment} onDeleted={() => navigate(listPath(resource.name), { replace: true })} />
        )
      )}
      {managesActions(resource) && (
        <ActionIcon component={Link} href={actionsPath(resource.name)} aria-label="Edit actions" title="Edit actions">
          <IconBolt />
        </ActionIcon>
      )}
      <Menu position="bottom-end" width={330}>
        <Menu.Target>
          <Button variant="default" h={28} px={10} rightSection={<IconChevronDown className="dim" />}>
            Save as
          </Button>
        </Menu.Target>
        <Menu.Dropdown>
          {choice('view', <IconBookmark />, 'This filter, sort and columns, to keep or share')}
          {mayMakeSegment && choice('segment', <IconStack2 />, 'A queue for the team, counted and kept ready')}
        </Menu.Dropdown>
      </Menu>
      {dialog === 'view' && <ViewDialog list={list} onClose={close} />}
      {dialog === 'segment' && (
        <SegmentDialog
          resource={resource}
          segment={{
            label: view?.name,
            filter_group: rule,
            search: state.search,
            sort: state.sort,
            time_zone: query.time_zone,
          }}
          onClose={close}
        />
      )}
    </>
  );
}
