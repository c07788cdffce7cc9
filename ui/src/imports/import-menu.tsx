import { Button, Menu } from '@mantine/core';
import { IconChevronDown, IconFileSpreadsheet, IconListCheck } from '@tabler/icons-react';
import { lazy, type ReactNode, Suspense, useState } from 'react';
import type { Resource } from '../api/types';

const ImportDialog = lazy(async () => ({ default: (await import('./import-dialog')).ImportDialog }));
const ListDialog = lazy(async () => ({ default: (await import('./list-dialog')).ListDialog }));

/** The ways to bring a file to a list, as far as the role allows. */
export function ImportMenu({ resource }: { readonly resource: Resource }): ReactNode {
  const [dialog, setDialog] = useState<'import' | 'list'>();
  const can = (right: Resource['can'][number]): boolean => resource.can.includes(right);
  const mayImport = can('import') && (can('create') || can('update'));
  if (resource.key.length === 0 || resource.store !== 'postgres' || !(can('import') || can('export'))) return null;
  const close = (): void => setDialog(undefined);
  return (
    <>
      {mayImport ? (
        <Menu position="bottom-end" width={330}>
          <Menu.Target>
            <Button variant="default" h={28} px={10} rightSection={<IconChevronDown className="dim" />}>
              Import
            </Button>
          </Menu.Target>
          <Menu.Dropdown>
            <Menu.Item leftSection={<IconFileSpreadsheet />} onClick={() => setDialog('import')}>
              <div>Import a file</div>
              <small className="dim">Create and update records from CSV or Excel</small>
            </Menu.Item>
            <Menu.Item leftSection={<IconListCheck />} onClick={() => setDialog('list')}>
              <div>Segment from a list</div>
              <small className="dim">Find records by their keys or emails</small>
            </Menu.Item>
          </Menu.Dropdown>
        </Menu>
      ) : (
        <Button variant="default" h={28} px={10} onClick={() => setDialog('list')}>
          Segment from a list
        </Button>
      )}
      <Suspense>
        {dialog === 'import' && <ImportDialog resource={resource} onClose={close} />}
        {dialog === 'list' && <ListDialog resource={resource} onClose={close} />}
      </Suspense>
    </>
  );
}
