const DAY = { year: 'numeric', month: 'short', day: 'numeric' } as const;
const CLOCK = { hour: '2-digit', minute: '2-digit', hourCycle: 'h23' } as const;
const DAYS = new Intl.DateTimeFormat(undefined, { ...DAY, timeZone: 'UTC' });
const formats = new Map<string, readonly [Intl.DateTimeFormat, Intl.DateTimeFormat]>();

/** What a `Date` cannot hold, such as `infinity`, is shown as it came. */
export function formatDay(day: string): string {
  const time = Date.parse(`${day}T00:00:00Z`);
  return Number.isNaN(time) ? day : DAYS.format(time);
}

/** The day and the time of day in `timeZone`. A timestamp with no offset is a wall-clock time, which no zone moves. */
export function formatInstant(instant: string, timeZone: string): readonly [day: string, clock: string] {
  const [, day, clock = ''] = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)[\d:.]*)?$/.exec(instant) ?? [];
  if (day) return [formatDay(day), clock];
  const time = /^\d{4}-/.test(instant) ? Date.parse(instant) : NaN;
  if (Number.isNaN(time)) return [instant, ''];
  const pair = formats.get(timeZone) ?? [
    new Intl.DateTimeFormat(undefined, { ...DAY, timeZone }),
    new Intl.DateTimeFormat(undefined, { ...CLOCK, timeZone }),
  ];
  formats.set(timeZone, pair);
  return [pair[0].format(time), pair[1].format(time)];
}

const UNITS = [
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
] as const;

/** In its largest unit, rounded down. */
export function formatDuration(seconds: number, round = Math.floor): string {
  const [unit, length] = UNITS.find(([, size]) => seconds >= size) ?? ['second', 1];
  const count = Math.max(0, round(seconds / length));
  return `${count} ${unit}${count === 1 ? '' : 's'}`;
}

export function formatAge(instant: string, now: number): string {
  const seconds = (now - Date.parse(instant)) / 1000;
  return seconds < 60 ? 'just now' : `${formatDuration(seconds)} ago`;
}
