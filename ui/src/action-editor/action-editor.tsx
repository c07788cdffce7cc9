import { Button } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { useLocation } from 'wouter';
import { useResources } from '../api/queries';
import type { Resource } from '../api/types';
import { useUnsaved } from '../forms/unsaved';
import { Page } from '../kit/page';
import { ErrorNote, Message } from '../kit/states';
import { toast } from '../kit/toasts';
import { actionsPath, NEW_ACTION } from '../routes/paths';
import { isAdmin, useUser } from '../session/user';
import { ActionForm } from './action-form';
import { ActionMenu } from './action-menu';
import { type Draft, draftOf, isSame, missingFrom, nameFor } from './draft';
import { withShownChoices } from './holders';
import { type ActionEntry, ChangedMeanwhile, DeletedMeanwhile, nameIn, saveAction, withParts } from './save-action';
import { FormPreview, Sentence } from './summary';
import { useActionWords } from './words';

interface Props {
  readonly resource: Resource;
  /** As the path has it. */
  readonly name: string;
  readonly entries: readonly ActionEntry[];
  /** In place of the editor, if there is neither such an action nor unsaved work on one. */
  readonly otherwise: ReactNode;
}

export function ActionEditor({ resource, name, entries, otherwise }: Props): ReactNode {
  const [, navigate] = useLocation();
  const reach = { resources: useResources(), managesRoles: isAdmin(useUser()) };
  const words = useActionWords(resource);
  const entry = entries.find((one) => nameIn(one) === name);
  const fresh = draftOf(entry?.definition ?? undefined, resource.name, !reach.managesRoles);
  const [kept, keep] = useUnsaved<Draft>(
    'action',
    { label: entry?.label ?? 'New action', href: actionsPath(resource.name, name) },
    ({ base, action, grants }) =>
      !isSame(action, base ?? fresh.action) || grants.actions.size + grants.approve.size > 0,
  );
  const draft = kept ?? fresh;
  const { action, base } = draft;
  // The inputs keep what was typed, so they start again when the user discards that, or sees another version.
  const [discards, setDiscards] = useState(0);
  const leave = (): void => {
    keep(undefined);
    navigate(actionsPath(resource.name));
  };
  const save = useMutation({
    async mutationFn() {
      const missing = missingFrom(action, words.field);
      if (missing) throw new Error(missing);
      const shown = withShownChoices(action, resource, reach.resources);
      await saveAction({ ...draft, action: shown }, reach, (parts) => words.parts(action, parts));
      toast('Action saved');
      leave();
    },
    onError(error) {
      if (error instanceof DeletedMeanwhile) keep({ ...draft, base: undefined });
      if (error instanceof ChangedMeanwhile && base)
        keep({ ...draft, base: withParts(base, error.theirs), action: withParts(action, error.theirs) });
    },
  });
  const discard = (): void => {
    keep(undefined);
    save.reset();
    setDiscards(discards + 1);
  };
  if (!kept && !base && name !== NEW_ACTION) return otherwise;
  const place = {
    resource: resource.name,
    name: action.name || nameFor(action.label ?? '', entries.map(nameIn), 'action'),
  };
  const isRedefined = base && !isSame([base.set, base.when, base.approval], [action.set, action.when, action.approval]);
  return (
    <Page
      title={entry?.label ?? 'New action'}
      parent={{ label: `${resource.label}: actions`, href: actionsPath(resource.name) }}
      actions={
        <>
          {kept && (
            <button type="button" className="quiet" onClick={discard}>
              Discard
            </button>
          )}
          <Button h={28} flex="none" loading={save.isPending} onClick={() => save.mutate()}>
            Save action
          </Button>
          {entry && <ActionMenu entry={entry} place={place} reach={reach} onDeleted={leave} />}
        </>
      }
    >
      <div className="editor-notes">
        <ErrorNote error={save.error} />
        {entry?.problems.map(({ pointer, detail }) => (
          <div key={pointer} className="note" data-tone="amber">
            <Message text={`${detail} The action cannot run until that is mended.`} />
          </div>
        ))}
      </div>
      <div className="page-body">
        <div className="action-editor" inert={save.isPending}>
          <ActionForm
            key={`${discards} ${JSON.stringify(base)}`}
            resource={resource}
            draft={draft}
            name={place.name}
            onChange={keep}
          />
          <aside className="action-fields" aria-label="Summary">
            <p className="note" data-tone="plain">
              <Sentence resource={resource} action={action} />
            </p>
            {isRedefined && (
              <p className="note" data-tone="amber">
                Once it does something else, runs that are under way stop, and requests that wait have to be made again.
              </p>
            )}
            <FormPreview resource={resource} action={action} />
          </aside>
        </div>
      </div>
    </Page>
  );
}
