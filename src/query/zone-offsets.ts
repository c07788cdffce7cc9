import { IANAZone } from 'luxon';

/** `offsets[i]` holds from `changes[i - 1]` up to `changes[i]`. Both are in seconds, and `changes` count from 1970. */
interface ZoneOffsets {
  readonly changes: readonly number[];
  readonly offsets: readonly number[];
}

const FIRST = Date.UTC(1900, 0) / 1000;
const LAST = Date.UTC(2100, 0) / 1000;
/** No zone has changed its clocks and changed them back in less than a week. */
const STEP = 6 * 86_400;
const HOUR = 3600;

/** There are only some hundreds of named zones, so this stays small. */
const known = new Map<string, ZoneOffsets>([['utc', { changes: [], offsets: [0] }]]);

function readOffsets(zone: IANAZone): ZoneOffsets {
  const offsetAt = (second: number): number => Math.round(zone.offset(second * 1000) * 60);
  const changes: number[] = [];
  const offsets = [offsetAt(FIRST)];
  for (let second = FIRST; second < LAST;) {
    let [before, after] = [second, second + STEP];
    if (offsetAt(after) !== offsets.at(-1)) {
      while (after - before > 1) {
        const middle = Math.floor((before + after) / 2);
        if (offsetAt(middle) === offsets.at(-1)) before = middle;
        else after = middle;
      }
      changes.push(after);
      offsets.push(offsetAt(after));
    }
    second = after;
  }
  return { changes, offsets };
}

/** A zone's offsets from 1900 to 2100, by the same rules that filters use for days and periods. */
export function offsetsOf(zone: string): ZoneOffsets {
  const key = zone.toLowerCase();
  // A zone such as `+05:30` never changes, and there are thousands of ways to write one.
  if (!/^[a-z]/.test(key)) return { changes: [], offsets: [IANAZone.create(zone).offset(0) * 60] };
  const found = known.get(key) ?? readOffsets(IANAZone.create(zone));
  known.set(key, found);
  return found;
}

/** The hour on the zone's clocks that holds an instant, in seconds. A change of half an hour cuts one short. */
export function hourAround(second: number, zone: string): { readonly from: number; readonly to: number } {
  const { changes, offsets } = offsetsOf(zone);
  const era = changes.findLastIndex((change) => change <= second) + 1;
  const offset = offsets[era] ?? 0;
  const from = Math.floor((second + offset) / HOUR) * HOUR - offset;
  return { from: Math.max(from, changes[era - 1] ?? -Infinity), to: Math.min(from + HOUR, changes[era] ?? Infinity) };
}
