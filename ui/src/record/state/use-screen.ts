import { useDidUpdate } from '@mantine/hooks';
import { useQuery } from '@tanstack/react-query';
import type { ScreenRequest } from '../../../../src/ui-contract';
import { isOutage } from '../../api/client';
import { readLines } from '../../api/lines';
import { shownPreview } from '../../api/preview';
import { queryClient, refresh } from '../../api/queries';
import { currentTimeZone } from '../../session/time-zone';
import { BLANK, isDescribed, missingAfter, outlastsSave, type Part, type Screen, valuesOf, withPart } from './screen';
import { type RecordRef, recordUrl, type Values } from './use-record';

/** An answer whose first line has come. */
interface Stream {
  readonly first: Part;
  readonly rest: AsyncIterable<Part>;
  readonly stop: () => void;
}

/** The answer to a step through a queue, until the page of the record that it found takes it over. */
let handover: (Stream & { readonly url: string }) | undefined;

const keyOf = ({ resource, key }: RecordRef): string[] => ['data', resource.name, 'screen', key];

export const screenOf = (record: RecordRef): Screen | undefined => queryClient.getQueryData(keyOf(record));

/** Changes what the page shows, if it is still open. */
export function updateScreen(record: RecordRef, change: (screen: Screen) => Screen): void {
  queryClient.setQueryData<Screen>(keyOf(record), (screen) => screen && change(screen));
}

/** Reads the page again. Each part stays until its new one has come, and so does a form. */
export function reloadScreen(record: RecordRef): void {
  void queryClient.refetchQueries({ queryKey: keyOf(record), exact: true });
}

export async function openStream(record: RecordRef, body: ScreenRequest, signal?: AbortSignal): Promise<Stream> {
  const controller = new AbortController();
  const stop = (): void => controller.abort();
  signal?.addEventListener('abort', stop);
  const asked = { ...body, time_zone: currentTimeZone(), preview: shownPreview.get() };
  const rest = readLines<Part>(`${recordUrl(record)}/screen`, asked, controller.signal);
  return { first: (await rest.next()).value ?? {}, rest, stop };
}

/** Keeps a stream for the page of `record`, which is about to open. */
export function handOver(record: RecordRef, stream: Stream): void {
  handover?.stop();
  handover = { ...stream, url: recordUrl(record) };
}

/** The record as it is now, without waiting for the rest of its screen. */
export async function fetchValues(record: RecordRef): Promise<Values> {
  const { first, stop } = await openStream(record, {});
  stop();
  return valuesOf(record.resource, first);
}

async function fetchScreen(record: RecordRef, queue: ScreenRequest['queue'], signal: AbortSignal): Promise<Screen> {
  const { resource } = record;
  const handed = handover?.url === recordUrl(record) ? handover : handover?.stop();
  handover = undefined;
  const saves = screenOf(record)?.saves ?? 0;
  const { first, rest, stop } = handed ?? (await openStream(record, { queue }, signal));
  signal.addEventListener('abort', stop);
  signal.throwIfAborted();
  if (!isDescribed(resource, valuesOf(resource, first))) void refresh('resources');

  // A page that is read again keeps each part until its new one has come.
  const earlier = screenOf(record) ?? BLANK;
  const isMended = earlier.broken !== undefined || earlier.failures.length > 0;
  queryClient.setQueryData<Screen>(keyOf(record), {
    ...{ ...earlier, failures: [], broken: undefined, notes: undefined, unavailable_sources: [] },
    ...(isMended && { isLoading: true, documents: earlier.documents?.length ? earlier.documents : undefined }),
  });
  const parts: Part[] = [];
  const take = (part: Part): void => {
    const { documents, related, lists, figures, failures } = part;
    parts.push(part);
    const ofLists = { documents, related, lists, figures, failures: failures?.filter(outlastsSave) };
    const unsaved = Object.fromEntries(Object.entries(ofLists).filter(([, value]) => value));
    updateScreen(record, (screen) => withPart(screen, resource, screen.saves === saves ? part : unsaved));
  };
  take(first);
  try {
    for await (const part of rest) take(part);
  } catch (error) {
    if (!isOutage(error)) throw error;
    const broken = { error: error as Error, missing: missingAfter(parts) };
    return { ...(screenOf(record) ?? BLANK), broken, isLoading: false };
  }
  const listed = new Set(parts.flatMap(({ lists = [] }) => lists.map(({ relation }) => relation)));
  const screen = screenOf(record) ?? BLANK;
  const lists = screen.lists.filter(({ relation }) => listed.has(relation));
  return { ...screen, lists, figures: parts.flatMap(({ figures = [] }) => figures), isLoading: false };
}

/** One request gives the whole page: the record at once, and each other part when it is ready. */
export function useScreen(
  record: RecordRef,
  queue: ScreenRequest['queue'],
): { screen: Screen | undefined; error: Error | null; refetch: () => unknown } {
  const { data, error, refetch } = useQuery({
    queryKey: keyOf(record),
    queryFn: ({ signal }) => fetchScreen(record, queue, signal),
    initialData: () =>
      handover?.url === recordUrl(record) ? withPart(BLANK, record.resource, handover.first) : undefined,
    // An edit starts from these values, and each visit is audited, so nothing is kept from the last one.
    staleTime: 0,
    gcTime: 0,
    meta: { alsoAfter: 'runs' },
  });
  // A field that has appeared while the page was open, perhaps by a renaming, needs its value.
  const fields = JSON.stringify(record.resource.fields.map(({ name }) => name));
  useDidUpdate(() => {
    if (data && !isDescribed(record.resource, data.values)) void refetch();
  }, [fields]);
  // So do the lists and the figures of a layout that a colleague has changed. A preview reads the page again by itself.
  const { figures, lists } = record.resource.presentation;
  useDidUpdate(() => {
    if (!shownPreview.get()) void refetch({ cancelRefetch: false });
  }, [JSON.stringify([figures, lists])]);
  return { screen: data, error, refetch };
}
