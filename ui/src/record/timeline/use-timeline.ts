import { useMutation } from '@tanstack/react-query';
import { useEffect } from 'react';
import type { Note, Timeline } from '../../../../src/ui-contract';
import { api, ApiError } from '../../api/client';
import { loadTimeline, type Strand } from '../state/load-timeline';
import { failureOf, type Screen } from '../state/screen';
import { type RecordRef, recordUrl } from '../state/use-record';
import { updateScreen } from '../state/use-screen';

export type Entry = Timeline['data'][number];

function changeEntries(record: RecordRef, without: string, added: readonly Entry[]): void {
  const change = (page: Timeline | undefined): Timeline | undefined =>
    page && { ...page, data: [...added, ...page.data.filter((one) => one.kind !== 'note' || one.id !== without)] };
  updateScreen(record, (screen) => ({ ...screen, timeline: change(screen.timeline), notes: change(screen.notes) }));
}

export async function addNote(record: RecordRef, text: string): Promise<void> {
  const note = await api<Note>('POST', `${recordUrl(record)}/notes`, { body: { text } });
  changeEntries(record, note.id, [{ kind: 'note', ...note }]);
}

export async function removeNote(record: RecordRef, { id }: Note): Promise<void> {
  await api('DELETE', `${recordUrl(record)}/notes/${id}`).catch((error: unknown) => {
    if (!(error instanceof ApiError && error.problem.code === 'unknown_note')) throw error;
  });
  changeEntries(record, id, []);
}

interface Shown {
  readonly entries: readonly Entry[] | undefined;
  readonly error: Error | null;
  readonly isLoading: boolean;
  /** Loads older entries, or tries the first again. Nothing once all are shown. */
  readonly loadMore: (() => void) | undefined;
}

export function useTimeline(record: RecordRef, screen: Screen, wanted: Strand): Shown {
  // A timeline that is all here holds all its notes.
  const strand = screen.timeline?.meta.next_cursor === null ? 'timeline' : wanted;
  const page = screen[strand];
  const { mutate, isPending, error } = useMutation({
    mutationFn: (cursor: string | undefined) => loadTimeline(record, strand, cursor),
  });
  const lacksNotes = strand === 'notes' && !page;
  useEffect(() => {
    if (lacksNotes) mutate(undefined);
  }, [lacksNotes, mutate]);
  const missed = failureOf(screen, 'timeline') ?? (page ? undefined : screen.broken?.error) ?? null;
  const failure = error ?? (strand === 'timeline' ? missed : null);
  const cursor = page?.meta.next_cursor ?? undefined;
  return {
    entries: page?.data.filter(({ kind }) => wanted === 'timeline' || kind === 'note'),
    error: failure,
    isLoading: isPending,
    loadMore: (cursor ?? failure) ? () => mutate(cursor) : undefined,
  };
}
