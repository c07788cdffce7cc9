import { Injectable } from '@nestjs/common';
import type { Resource } from '../../../catalog/model.js';
import type { Visit } from '../../core/access/gate.js';
import { type HistoryEntry, HistoryReader } from '../../core/reader/history.js';
import { NotesService } from '../notes/notes.service.js';
import type { Timeline, TimelineParameters } from './screen-schemas.js';

const PER_PAGE = 20;
/** Every visit loads the first page, so changes to large values end it early. */
const MOST_BYTES = 256 * 1024;

/** Leaves out what changes with every edit, unless nothing else did. The record's history still has it. */
function withoutStamps(changes: HistoryEntry['changes'], { kept }: Resource): HistoryEntry['changes'] {
  const others = changes.filter(({ field }) => field !== kept?.updated?.name && field !== kept?.lockVersion?.name);
  return others.length > 0 ? others : changes;
}

/** Notes and history, merged by time. A cursor says how far each of the two has been read: `place~micros~id`. */
@Injectable()
export class TimelineService {
  constructor(
    private readonly histories: HistoryReader,
    private readonly notes: NotesService,
  ) {}

  /** For a record that the visit has looked up. `key` is the one that the look-up gave. */
  async page(visit: Visit, resource: Resource, key: string, asked: TimelineParameters = {}): Promise<Timeline> {
    let [place = '', ...lastNote] = asked.cursor?.split('~') ?? [];
    const [micros, id] = lastNote;
    const before = micros && id ? { micros, id } : undefined;
    const history = { before: place || undefined, limit: PER_PAGE, mostBytes: MOST_BYTES };
    const [events, notes] = await Promise.all([
      asked.only || place === '1' ? [] : this.histories.entries(visit, resource, key, history),
      this.notes.page(visit, { resource: resource.name, key }, before, PER_PAGE + 1),
    ]);
    const hasUnread = (events.at(-1)?.place ?? '1') !== '1';
    const data: Timeline['data'] = [];
    // Once the events that were fetched run out, the next of them may be newer than the next note.
    while (data.length < PER_PAGE && (events.length > 0 || !hasUnread)) {
      const [[event], [note]] = [events, notes];
      if (note && (!event || note.note.created_at >= event.occurred_at)) {
        data.push({ kind: 'note', ...note.note });
        lastNote = [note.micros, note.note.id];
        notes.shift();
      } else if (event) {
        const { place: own, ...entry } = event;
        data.push({ kind: 'event', ...entry, changes: withoutStamps(entry.changes, resource) });
        place = own;
        events.shift();
      } else break;
    }
    const hasMore = hasUnread || events.length > 0 || notes.length > 0;
    return { data, meta: { next_cursor: hasMore ? `${place}~${lastNote.join('~')}` : null } };
  }
}
