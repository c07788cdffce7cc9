import type { Timeline } from '../../../../src/ui-contract';
import { api } from '../../api/client';
import { type RecordRef, recordUrl } from './use-record';
import { updateScreen } from './use-screen';

/** All of a timeline, or its notes alone. Each is a part of the screen. */
export type Strand = 'timeline' | 'notes';

/** Reads the page after `cursor` into the screen or, with none, the first page afresh. */
export async function loadTimeline(record: RecordRef, strand: Strand = 'timeline', cursor?: string): Promise<void> {
  const search = new URLSearchParams({ ...(strand === 'notes' && { only: strand }), ...(cursor && { cursor }) });
  const page = await api<Timeline>('GET', `${recordUrl(record)}/timeline?${search.toString()}`);
  updateScreen(record, (screen) => {
    const shown = screen[strand];
    // A save has brought a new first page in the meantime.
    if (cursor && shown?.meta.next_cursor !== cursor) return screen;
    const failures = screen.failures.filter(({ part }) => part !== strand);
    return { ...screen, failures, [strand]: { ...page, data: [...((cursor && shown?.data) || []), ...page.data] } };
  });
}
