import { Duration } from 'luxon';
import { plainDigits } from '../../exports/formats/plain-digits.js';
import type { SheetCell, TypedCell } from './sheet.js';

/** What a number's format makes of it: a date, a time, a percentage, money, or digits padded with zeros to this width. */
export type NumberStyle = 'date' | 'time' | 'percentage' | { readonly sign: string } | number;

const DAY_MS = 86_400_000;
const LAST_DAY = 2_958_465;

function builtIn(id: number): NumberStyle {
  const isIn = (first: number, last: number): boolean => id >= first && id <= last;
  if (isIn(9, 10)) return 'percentage';
  if (isIn(18, 21) || isIn(32, 33) || isIn(45, 47)) return 'time';
  return isIn(14, 22) || isIn(27, 36) || isIn(50, 58) ? 'date' : 0;
}

export function styleOf(id: number, code?: string): NumberStyle {
  if (code === undefined) return builtIn(id);
  if (/^0{2,40}$/.test(code)) return code.length;
  const letters = code.slice(0, 255).replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|General/gi, '');
  if (letters.includes('%')) return 'percentage';
  if (/[dy]/i.test(letters)) return 'date';
  if (/[hsm]/i.test(letters)) return /[hs]/i.test(letters) ? 'time' : 'date';
  // The `$` of `[$€-407]` only opens the part that names a sign and a language.
  const sign = /(?<![[_])[$€£¥]/.exec(code.slice(0, 255))?.[0];
  return sign ? { sign } : 0;
}

function moment(serial: number, style: 'date' | 'time', from1904: boolean): TypedCell {
  // Excel counts a 29 February 1900 that never was.
  if (!(serial >= 0 && serial < LAST_DAY + 1) || (!from1904 && Math.floor(serial) === 60))
    return { kind: 'error', text: '########' };
  const epoch = from1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, serial < 60 ? 31 : 30);
  const [day = '', time = ''] = new Date(epoch + Math.round(serial * DAY_MS)).toISOString().split(/T|\.000Z|Z/);
  if (style === 'time' && serial <= 1) return { kind: 'date', text: serial === 1 ? '24:00:00' : time };
  return { kind: 'date', text: time === '00:00:00' ? day : `${day}T${time}` };
}

function durationOf(serial: number): string | undefined {
  if (!(Math.abs(serial) <= LAST_DAY)) return undefined;
  return `${serial < 0 ? '-' : ''}${Duration.fromMillis(Math.round(Math.abs(serial) * DAY_MS)).toFormat('hh:mm:ss.SSS')}`.replace(
    '.000',
    '',
  );
}

export function numberCell(stored: string, style: NumberStyle, from1904: boolean): SheetCell {
  if (style === 'date') return moment(Number(stored), style, from1904);
  if (style === 'time') return { ...moment(Number(stored), style, from1904), duration: durationOf(Number(stored)) };
  const text = /^-?[1-9]\d{0,14}$/.test(stored) ? stored : plainDigits(stored.trim());
  if (text === undefined) return stored;
  if (style === 'percentage') return { kind: 'number', text, isPercentage: true };
  if (typeof style === 'object') return { kind: 'number', text, ...style };
  return { kind: 'number', text: style > 0 && /^\d+$/.test(text) ? text.padStart(style, '0') : text };
}
