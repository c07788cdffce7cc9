import { Button, Menu } from '@mantine/core';
import { useMediaQuery } from '@mantine/hooks';
import { IconBolt, IconChevronDown } from '@tabler/icons-react';
import { lazy, type ReactNode, Suspense, useState } from 'react';
import { queryClient, refresh, type Resources } from '../api/queries';
import type { Resource } from '../api/types';
import { toast } from '../kit/toasts';
import type { Target } from '../list/selection';
import { counted } from '../values/numbers';
import { type Action, noteRun, type RunAnswer } from './runs';

const ActionDialog = lazy(async () => ({ default: (await import('./action-dialog')).ActionDialog }));
const RunDialog = lazy(async () => ({ default: (await import('./run-dialog')).RunDialog }));

interface Props {
  readonly resource: Resource;
  readonly target: Target;
  /** Of the record, on its own page. */
  readonly title?: string;
  /** Why an action cannot be run on this target, if it cannot. */
  readonly obstacle: (action: Action) => string | undefined;
  /** Once a run has started, and nothing about it is left on screen. */
  readonly onDone?: () => void;
}

/** Two buttons fit in a record's header at this width, and one below it. More go into a menu. */
const WIDE = '(min-width: 1200px)';

/** The actions that the user may run on a target, and the dialogs that take one from its form to its results. */
export function ActionButtons({ resource, target, title, obstacle, onDone }: Props): ReactNode {
  const [chosen, setChosen] = useState<Action>();
  const [shown, setShown] = useState<string>();
  const isWide = useMediaQuery(WIDE, true, { getInitialValueInEffect: false });
  const started = (run: RunAnswer): void => {
    noteRun(run);
    const { total, succeeded } = run.counts;
    if (succeeded < total) {
      setShown(run.id);
      return;
    }
    toast(
      (total === 1 && run.results[0]?.message) || `${run.label}: done${title ? '' : ` on ${counted(total, 'record')}`}`,
    );
    onDone?.();
  };
  const reload = async (): Promise<void> => {
    await refresh('resources');
    const latest = queryClient.getQueryData<Resources>(['resources'])?.get(resource.name)?.actions;
    setChosen((open) => latest?.find(({ name }) => name === open?.name) ?? open);
  };
  // Not `disabled`, which would drop the focus when an action has just made itself inapplicable.
  const control = (action: Action): object => {
    const why = obstacle(action);
    return {
      title: why ?? action.description,
      'aria-disabled': why !== undefined,
      c: why ? 'var(--dim)' : action.dangerous ? 'var(--red)' : undefined,
      opacity: why ? 0.6 : undefined,
      onClick: () => why ?? setChosen(action),
    };
  };
  const { actions } = resource;
  return (
    <>
      {actions.length <= (isWide ? 2 : 1) ? (
        actions.map((action) => (
          <Button
            key={action.name}
            variant="default"
            h={28}
            px={10}
            flex="none"
            leftSection={<IconBolt />}
            {...control(action)}
          >
            {action.label}
          </Button>
        ))
      ) : (
        <Menu position="bottom-end">
          <Menu.Target>
            <Button
              variant="default"
              h={28}
              px={10}
              flex="none"
              leftSection={<IconBolt />}
              rightSection={<IconChevronDown />}
            >
              Actions
            </Button>
          </Menu.Target>
          <Menu.Dropdown miw={200} mah="70vh" style={{ overflowY: 'auto' }}>
            {actions.map((action) => (
              <Menu.Item key={action.name} {...control(action)}>
                {action.label}
              </Menu.Item>
            ))}
          </Menu.Dropdown>
        </Menu>
      )}
      <Suspense>
        {chosen && (
          <ActionDialog
            resource={resource}
            action={chosen}
            target={target}
            title={title}
            onStarted={started}
            onOutdated={reload}
            onClose={() => setChosen(undefined)}
          />
        )}
      </Suspense>
      <Suspense>
        {shown && !chosen && (
          <RunDialog
            id={shown}
            onClose={() => {
              setShown(undefined);
              onDone?.();
            }}
          />
        )}
      </Suspense>
    </>
  );
}
