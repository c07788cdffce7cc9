import { Button } from '@mantine/core';
import { IconArrowBackUp, IconHistory } from '@tabler/icons-react';
import { type InfiniteData, useInfiniteQuery, type UseInfiniteQueryResult } from '@tanstack/react-query';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import type { EntryDescription, RegistryHistory, VersionDescription } from '../../../../src/ui-contract';
import { api } from '../../api/client';
import { useEntries } from '../../api/registry';
import { EmptyState, ErrorNote, NotLoaded } from '../../kit/states';
import { Byline } from '../changes/byline';
import { useEntryLabels } from '../changes/entry-labels';
import { byKind } from '../changes/kinds';
import { ShortList } from '../changes/short-list';
import { RestoreDialog, type Together, UndoDialog, UndoEntryDialog } from './take-back-dialogs';
import { VersionItem } from './version-item';

const FIRST_VERSIONS = 8;

interface Props {
  /** Without it, the history is that of all entries. */
  readonly of?: { readonly kind: string; readonly name: string };
  /** Called after an undo or a restore. */
  readonly onChanged?: () => void;
}

interface Question {
  readonly undo?: Together;
  readonly restore?: VersionDescription;
  readonly isAnswered?: true;
}

function byChange(versions: readonly VersionDescription[]): Together[] {
  const changes: Together[] = [];
  for (const version of versions) {
    const last = changes.at(-1);
    if (last?.[0].change === version.change) last.push(version);
    else changes.push([version]);
  }
  return changes;
}

/** The changes, newest first, each with its differences and the ways to take it back. */
export function History({ of, onChanged }: Props): ReactNode {
  const history = useInfiniteQuery({
    queryKey: ['registry', 'history', of],
    queryFn: ({ pageParam: cursor, signal }) =>
      api<RegistryHistory>('GET', `/registry/changes?${new URLSearchParams({ ...of, ...(cursor && { cursor }) })}`, {
        signal,
      }),
    initialPageParam: '',
    getNextPageParam: ({ meta }) => meta.next_cursor,
    staleTime: 0,
  });
  const entries = useEntries(of && { kind: of.kind });
  const [asked, setAsked] = useState<Question>({});
  const versions = history.data?.pages.flatMap(({ data }) => data) ?? [];
  const labelOf = useEntryLabels([...(entries.data ?? []), ...versions]);
  const list = useRef<HTMLOListElement>(null);
  useEffect(() => {
    // The button that had the focus goes once its change is undone.
    if (asked.isAnswered && document.activeElement === document.body) list.current?.focus({ preventScroll: true });
  }, [asked]);
  if (!history.data || !entries.data) {
    const retry = (): unknown => Promise.all([history.refetch(), entries.refetch()]);
    return <NotLoaded error={history.error ?? entries.error} onRetry={retry} />;
  }

  const entryOf = ({ kind, name }: VersionDescription): EntryDescription | undefined =>
    entries.data.find((entry) => entry.kind === kind && entry.name === name);
  const isLatest = (version: VersionDescription): boolean =>
    versions.find(({ kind, name }) => kind === version.kind && name === version.name) === version;
  const mayRestore = (version: VersionDescription): boolean =>
    entryOf(version)?.origin !== 'code' && isLatest(version) === (version.after === null);
  // The last change of a page may go on in the next, and nobody should undo more than they have seen.
  const askToUndo = async ({ change }: VersionDescription): Promise<void> => {
    let loaded: UseInfiniteQueryResult<InfiniteData<RegistryHistory>> = history;
    while (!of && loaded.hasNextPage && loaded.data?.pages.at(-1)?.data.at(-1)?.change === change) {
      loaded = await loaded.fetchNextPage({ cancelRefetch: false });
      if (loaded.isError) return;
    }
    const all = loaded.data?.pages.flatMap(({ data }) => data) ?? [];
    setAsked({ undo: byChange(all).find(([version]) => version.change === change) });
  };
  const undone = new Set(versions.map(({ undoes }) => undoes));
  const dialog = { onChanged, onClose: () => setAsked({ isAnswered: true }) };
  if (versions.length === 0) return <EmptyState icon={IconHistory} title="No changes yet" />;
  return (
    <>
      <ol ref={list} tabIndex={-1} className="config-stack" aria-label="Changes">
        {byChange(versions).map((together) => {
          const [first] = together;
          return (
            <li key={first.change} className="card config-stack">
              <div className="config-line">
                <span className="grow">
                  <Byline author={first.author} instant={first.changed_at} />
                </span>
                {first.undoes && <span className="dim">Undoes an earlier change</span>}
                {undone.has(first.change) && <span className="dim">Undone</span>}
                {together.every(isLatest) && (
                  <button type="button" className="quiet" data-on onClick={() => void askToUndo(first)}>
                    <IconArrowBackUp /> Undo
                  </button>
                )}
              </div>
              <ShortList items={[...together].sort(byKind)} first={FIRST_VERSIONS}>
                {(shown) =>
                  shown.map((version) => (
                    <VersionItem
                      key={`${version.kind}/${version.name}`}
                      version={{ ...version, label: labelOf(version) }}
                      isCurrent={version.after !== null && isLatest(version)}
                      isFolded={together.length > 3 || !version.before || !version.after}
                      onRestore={mayRestore(version) ? () => setAsked({ restore: version }) : undefined}
                    />
                  ))
                }
              </ShortList>
            </li>
          );
        })}
      </ol>
      <ErrorNote error={history.error} />
      {history.hasNextPage && (
        <Button
          variant="default"
          mt="sm"
          loading={history.isFetchingNextPage}
          onClick={() => void history.fetchNextPage()}
        >
          Show older changes
        </Button>
      )}
      {asked.undo && !of && <UndoDialog versions={asked.undo} {...dialog} />}
      {asked.undo && of && <UndoEntryDialog version={asked.undo[0]} {...dialog} />}
      {asked.restore && <RestoreDialog version={asked.restore} entry={entryOf(asked.restore)} {...dialog} />}
    </>
  );
}
