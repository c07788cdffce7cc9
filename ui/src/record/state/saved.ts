import { markStale, refresh, resizeSegment } from '../../api/queries';
import { outlastsSave, type Part, withPart } from './screen';
import type { RecordRef } from './use-record';
import { screenOf, updateScreen } from './use-screen';

/** Moves the sizes in the sidebar by the segments that the record has joined or left. */
function moveSizes({ resource }: RecordRef, before: Part['segments'], after: Part['segments']): void {
  if (!before || !after || before.unavailable_sources || after.unavailable_sources) return;
  const holds = ({ data }: typeof after, name: string): number => Number(data.some((one) => one.name === name));
  for (const { name } of [...before.data, ...after.data]) {
    const change = holds(after, name) - holds(before, name);
    if (change !== 0) resizeSegment(resource.name, name, (size) => Math.max(0, size + change));
  }
}

/** Shows the answer to a save. Whatever else it has put out of date is read again when it is next shown. */
export function showSaved(record: RecordRef, answer: Part): void {
  moveSizes(record, screenOf(record)?.segments, answer.segments);
  if (!answer.failures?.some(({ part }) => part === 'record')) {
    updateScreen(record, (screen) => {
      const failures = screen.failures.filter(outlastsSave);
      return withPart({ ...screen, failures, saves: screen.saves + 1 }, record.resource, { ...answer, failures: [] });
    });
  }
  markStale('data', 'segments');
  // A save waits only briefly for its parts.
  if (answer.failures) void refresh('data');
}
