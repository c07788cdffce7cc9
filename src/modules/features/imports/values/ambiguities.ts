import { quote } from '../../../../query/problem.js';
import type { UnitFormat } from '../../../../query/shown-values.js';
import type { Question } from '../file/sheet.js';
import { toIsoDate, type WrittenDate } from './dates.js';
import { readNumber } from './numbers.js';

/**
 * Returned instead of a cell's value when reading it would take a guess. The question's text is built only if it is
 * needed.
 */
export class Ambiguity {
  constructor(
    readonly option:
      'decimal_mark' | 'date_order' | 'short_years' | 'time_zone' | 'non_finite' | 'damaged' | 'conflicts' | 'units',
    readonly words: () => Omit<Question, 'option'>,
  ) {}
}

const LONG_DATE = new Intl.DateTimeFormat('en-GB', { day: 'numeric', month: 'long', timeZone: 'UTC' });

export function whichMark(text: string): Ambiguity {
  const reading = (mark: '.' | ','): string => String(Number(readNumber(text, mark)));
  return new Ambiguity('decimal_mark', () => ({
    detail: `${quote(text)} could be ${reading('.')} or ${reading(',')}.`,
    choices: [
      { value: 'point', label: `It is ${reading('.')}: decimals follow a point` },
      { value: 'comma', label: `It is ${reading(',')}: decimals follow a comma` },
    ],
  }));
}

export function whichOrder(text: string, date: WrittenDate): Ambiguity {
  const reading = (order: 'dmy' | 'mdy'): string =>
    LONG_DATE.format(Date.parse(toIsoDate({ ...date, year: '2001' }, order) ?? ''));
  return new Ambiguity('date_order', () => ({
    detail: `${quote(text)} could be ${reading('dmy')} or ${reading('mdy')}.`,
    choices: [
      { value: 'dmy', label: `Day first: ${reading('dmy')}` },
      { value: 'mdy', label: `Month first: ${reading('mdy')}` },
    ],
  }));
}

export function whichCentury(text: string): Ambiguity {
  return new Ambiguity('short_years', () => ({
    detail: `${quote(text)} does not say its century.`,
    choices: [
      { value: '2000s', label: 'All are 2000 or later' },
      { value: 'past', label: 'None is after this year' },
    ],
  }));
}

export function whichZone(text: string, held: string): Ambiguity {
  return new Ambiguity('time_zone', () => ({
    detail: `${quote(text)} has no offset, and could be the stored ${quote(held)} in another time zone.`,
    choices: [{ value: 'UTC', label: 'Times are in UTC' }],
  }));
}

export function whetherFinite(text: string): Ambiguity {
  return new Ambiguity('non_finite', () => ({
    detail: `${quote(text)} is not an ordinary number. Programs write it for a value that is missing.`,
    choices: [
      { value: 'empty', label: 'Leave the value empty' },
      { value: 'store', label: `Store ${text}` },
    ],
  }));
}

export function whichUnit(text: string, format: UnitFormat): Ambiguity {
  const [shown, stored] =
    format.kind === 'money'
      ? ['whole currency units, such as euros', 'minor units, such as cents']
      : ['percent', format.unit === 'fraction' ? 'fractions of one' : 'basis points'];
  return new Ambiguity('units', () => ({
    detail: `${quote(text)} could be in ${shown}, or in ${stored}.`,
    choices: [
      { value: 'shown', label: `They are in ${shown}` },
      { value: 'stored', label: `They are in ${stored}` },
    ],
  }));
}

export function whichWins(conflict: string): Ambiguity {
  return new Ambiguity('conflicts', () => ({
    detail: conflict,
    choices: [
      { value: 'keep', label: 'Keep their changes' },
      { value: 'overwrite', label: 'Overwrite them with mine' },
    ],
  }));
}

/** `canKeep` is false where there is no stored value to fall back on. */
export function whetherDamaged(damage: string, canKeep: boolean): Ambiguity {
  return new Ambiguity('damaged', () => ({
    detail: `${damage} Format the column as text before the file is opened, and save it again.`,
    choices: [
      ...(canKeep ? [{ value: 'keep', label: 'Keep the stored values' }] : []),
      { value: 'accept', label: 'Take them as they are written' },
    ],
  }));
}
