// Converts numbers between the unit that is stored and the one that people see. All is exact decimal text.

import type { ShownScale } from './ast.js';
import { exponentOf } from './currencies.js';
import { type Decimal, floorAt, parseDecimal, printDecimal } from './decimals.js';
import type { Format } from './formats.js';
import { type FieldType, NUMBER_TYPES } from './operators.js';

/** A format under which a number may be stored in another unit than it is shown in. */
export type UnitFormat = Extract<Format, { kind: 'money' | 'percent' }>;

interface Formatted {
  readonly type: FieldType;
  readonly format?: Format;
}

const PERCENT_SHIFTS = { percent: 0, fraction: -2, basis_points: 2 } as const;

export function unitFormatOf({ type, format }: Formatted): UnitFormat | undefined {
  return NUMBER_TYPES.includes(type) && (format?.kind === 'money' || format?.kind === 'percent') ? format : undefined;
}

/** The property whose currency decides where the point goes, record by record. */
export function scalingCurrency(format: Format | undefined): string | undefined {
  return format?.kind === 'money' && format.scale !== undefined && !format.fixed_scale
    ? format.currency_field
    : undefined;
}

/** Whether an amount's decimals cannot be told, as its currency was not read or is in a record that is out of sight. */
export function lacksCurrency(format: Format | undefined, currency: unknown): boolean {
  if (format?.kind !== 'money' || scalingCurrency(format) === undefined) return false;
  return currency === undefined || (currency === null && format.null_is_unknown === true);
}

/** How many places the point moves to the left when a stored number is shown: 2 for cents, and -2 for a fraction. */
export function shiftOf(format: UnitFormat, currency?: unknown): number {
  if (format.kind === 'percent') return PERCENT_SHIFTS[format.unit];
  if (currency === null && lacksCurrency(format, currency)) return 0;
  return (scalingCurrency(format) === undefined ? undefined : exponentOf(currency)) ?? format.scale ?? 0;
}

/** A layout's scale says all that a conversion needs, since a segment's rule is read with no layout at hand. */
export function shownScaleOf(format: UnitFormat): ShownScale {
  const currency = scalingCurrency(format);
  return format.in_layout ? `layout:${shiftOf(format)}:${currency ?? ''}` : (currency ?? shiftOf(format));
}

/** A format that converts as this scale says, if it is a layout's. */
export function formatOfLayoutScale(scale: ShownScale | undefined): UnitFormat | undefined {
  const [, shift, currency] = /^layout:(-?\d{1,2}):(.*)$/s.exec(String(scale)) ?? [];
  if (shift === undefined) return undefined;
  return { kind: 'money', scale: Number(shift), currency_field: currency || undefined, in_layout: true };
}

/** The field's format, if its numbers are not all shown as they are stored. */
export function convertingFormat(field: Formatted): UnitFormat | undefined {
  const format = unitFormatOf(field);
  return format && (scalingCurrency(format) !== undefined || shiftOf(format) !== 0) ? format : undefined;
}

/** What the stored numbers count, in words. */
export function storedUnitOf(format: UnitFormat): string {
  return format.kind === 'money' ? 'minor units' : format.unit.replace('_', ' ');
}

function withPlaces({ units, scale }: Decimal, least: number): string {
  const digits = printDecimal({ units, scale });
  const [, fraction = ''] = digits.split('.');
  const places = Math.max(least, fraction.replace(/(?<!0)0+$/, '').length);
  return printDecimal({ units: floorAt({ units, scale }, places), scale: places });
}

/** Divides by 10^`shift`, and writes `least` decimals or as many more as it takes. `NaN` and the like stay as they are. */
export function movePoint(digits: string, shift: number, least = 0): string {
  const number = parseDecimal(digits);
  if (!number) return digits;
  const scale = number.scale + shift;
  return withPlaces({ units: number.units * 10n ** BigInt(Math.max(0, -scale)), scale: Math.max(0, scale) }, least);
}

/** `12999` is `129.99` in EUR, `12999` in JPY and `12.999` in KWD. */
export function toShown(stored: string, format: UnitFormat, currency?: unknown): string {
  const shift = shiftOf(format, currency);
  return shift === 0 ? stored : movePoint(stored, shift, format.kind === 'money' ? shift : 0);
}

export type Conversion = { readonly stored: string } | { readonly mostDecimals: number };

/**
 * The reverse of `toShown`. It never rounds: a number that the field cannot hold gives the decimals that it may have.
 * `scale` is the column's own, where it has one.
 */
export function toStored(
  shown: string,
  format: UnitFormat,
  currency: unknown,
  { type, scale }: { readonly type: FieldType; readonly scale?: number },
): Conversion {
  const shift = shiftOf(format, currency);
  const stored = movePoint(shown, -shift);
  const kept = type === 'integer' || type === 'bigint' ? 0 : type === 'decimal' ? scale : undefined;
  const fits = kept === undefined || (stored.split('.')[1] ?? '').length <= Math.max(0, kept);
  return fits ? { stored } : { mostDecimals: Math.max(0, Math.max(0, kept) + shift) };
}

/** Why `toStored` refused a number, such as "An amount in JPY has no decimals." */
export function decimalsFault(mostDecimals: number, format: UnitFormat, currency: unknown): string {
  const code = format.kind === 'money' ? currencyCode(format, currency) : undefined;
  const decimals =
    mostDecimals === 0 ? 'no decimals' : `${mostDecimals} decimal${mostDecimals === 1 ? '' : 's'} at most`;
  if (format.kind === 'percent') return `This percentage has ${decimals}.`;
  return `An amount ${code === undefined ? 'with no currency' : `in ${code}`} has ${decimals}.`;
}

/** The currency of one amount: its record's, else that of every record. */
export function currencyCode(format: Extract<Format, { kind: 'money' }>, currency: unknown): string | undefined {
  const own = typeof currency === 'string' ? currency.trim() : '';
  return (exponentOf(own) === undefined ? own : own.toUpperCase()) || format.currency;
}

/** The unit of one record's number: how many places its point moves when it is shown, and its currency. */
export interface RecordUnit {
  readonly scale: number;
  readonly currency?: string;
}

export function recordUnitOf(format: UnitFormat | undefined, currency: unknown): RecordUnit {
  if (!format || lacksCurrency(format, currency)) return { scale: 0 };
  const code = format.kind === 'money' ? currencyCode(format, currency) : undefined;
  return { scale: shiftOf(format, currency), ...(code !== undefined && { currency: code }) };
}
