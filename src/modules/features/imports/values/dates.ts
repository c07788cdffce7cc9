import { isPlainDate } from '../../../../query/instants.js';
import { looseName } from './words.js';

export type DateOrder = 'dmy' | 'mdy';
/** How to read a two-digit year: as the latest such year that is not in the future, or always as 20xx. */
export type ShortYears = 'past' | '2000s';

/** A date as it is written. Where `isOrdered` is false, `day` and `month` may be the other way round. */
export interface WrittenDate {
  readonly year: string;
  readonly month: number;
  readonly day: number;
  readonly isOrdered: boolean;
  readonly time?: string;
  readonly offset?: string;
}

const CLOCK = String.raw`(\d{1,2})[:h](\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:([ap])\.? ?m\.?)?`;
const TIME = new RegExp(`^${CLOCK}$`, 'i');
const DATE_AND_TIME = new RegExp(
  String.raw`^(.+?)(?:T|,? (?:at |à )?)(${CLOCK}) ?(?:Z|UTC|GMT)? ?([+-]\d\d(?::?\d\d)?)?$`,
  'i',
);
const YEAR_FIRST = /^(\d{4})(?:[-/.年] ?(\d{1,2})[-/.月] ?(\d{1,2})[.日]?|(\d\d)(\d\d))$/;
const YEAR_LAST = /^(\d{1,2})[-/. ] ?(\d{1,2})[-/. ] ?(\d{4}|\d\d)$/;
const DAY = String.raw`(?<day>\d{1,2})(?:st|nd|rd|th|er)?`;
const MONTH = String.raw`(?<month>\p{L}{3,})`;
const GAP = String.raw`(?: de |[-/., ]{0,2})`;
const NAMED = [
  `${DAY}${GAP}${MONTH}${GAP}(?<year>\\d{4}|\\d\\d)`,
  `${MONTH}${GAP}${DAY}[-/., ]{1,2}(?<year>\\d{4}|\\d\\d)`,
  `(?<year>\\d{4})${GAP}${MONTH}${GAP}${DAY}`,
].map((pattern) => new RegExp(`^(?:\\p{L}+\\.?,? )?${pattern}$`, 'iu'));

let months: Map<string, number | undefined> | undefined;

/** A month's number from its name in a Western language, or from an unambiguous start of it. */
function monthNamed(name: string): number | undefined {
  if (!months) {
    months = new Map([['mrz', 3]]);
    for (const language of ['en', 'fr', 'de', 'es', 'it', 'nl', 'pt']) {
      const names = new Intl.DateTimeFormat(language, { month: 'long', timeZone: 'UTC' });
      for (let month = 1; month <= 12; month++) {
        const whole = looseName(names.format(Date.UTC(2001, month - 1)));
        for (let length = 3; length <= whole.length; length++) {
          const start = whole.slice(0, length);
          months.set(start, months.has(start) && months.get(start) !== month ? undefined : month);
        }
      }
    }
  }
  return months.get(looseName(name));
}

function pad(value: number): string {
  return String(value).padStart(2, '0');
}

/** `9:05 pm` as `21:05:00`. */
export function readTime(text: string): string | undefined {
  const [, hours, minutes, seconds = '00', fraction, half] = TIME.exec(text) ?? [];
  if (hours === undefined || (half && Number(hours) > 12)) return undefined;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours);
  return `${pad(hour)}:${minutes}:${seconds}${fraction ? `.${fraction}` : ''}`;
}

function readDay(text: string): WrittenDate | undefined {
  const iso = YEAR_FIRST.exec(text);
  if (iso?.[1])
    return { year: iso[1], month: Number(iso[2] ?? iso[4]), day: Number(iso[3] ?? iso[5]), isOrdered: true };
  const [, first, second, year] = YEAR_LAST.exec(text) ?? [];
  if (year) return { year, day: Number(first), month: Number(second), isOrdered: false };
  const named = NAMED.map((pattern) => pattern.exec(text)?.groups).find(Boolean);
  const month = named?.month && monthNamed(named.month);
  return month && named.year ? { year: named.year, month, day: Number(named.day), isOrdered: true } : undefined;
}

export function readWrittenDate(written: string): WrittenDate | undefined {
  if (written.length > 80) return undefined;
  const text = written.replace(/\s+/g, ' ');
  const match = DATE_AND_TIME.exec(text);
  if (!match) return readDay(text);
  const [date, time] = [readDay(match[1] ?? ''), readTime(match[2] ?? '')];
  return date && time
    ? { ...date, time, offset: match[8] ?? (/(?:Z|UTC|GMT)$/i.test(text) ? 'Z' : undefined) }
    : undefined;
}

/** The order of day and month, if this date can be read in only one. */
export function orderShownBy({ isOrdered, day, month }: WrittenDate): DateOrder | undefined {
  return isOrdered || day > 12 === month > 12 ? undefined : day > 12 ? 'dmy' : 'mdy';
}

export function readsBothWays({ isOrdered, day, month }: WrittenDate): boolean {
  return !isOrdered && day !== month && Math.max(day, month) <= 12 && Math.min(day, month) > 0;
}

export function toIsoDate(date: WrittenDate, order: DateOrder, shortYears?: ShortYears): string | undefined {
  const [day, month] = date.isOrdered || order === 'dmy' ? [date.day, date.month] : [date.month, date.day];
  const isAhead = shortYears === 'past' && 2000 + Number(date.year) > new Date().getUTCFullYear();
  const iso = `${date.year.length === 4 ? '' : isAhead ? 19 : 20}${date.year}-${pad(month)}-${pad(day)}`;
  return isPlainDate(iso) ? iso : undefined;
}
