import { exponentOf } from '../../../../query/currencies.js';
import type { UnitFormat } from '../../../../query/shown-values.js';
import { MAJOR_UNITS } from '../../exports/formats/units.js';
import { narrow } from './words.js';

/** What a header says of its column's unit, as in `amount (EUR)` or `Amount in cents`. */
export interface StatedUnit {
  /** The header without the unit. */
  readonly name: string;
  /** In lower case, with single spaces. */
  readonly unit: string;
}

const SUFFIX = /^(.*\S)(?:\s*[([]\s*(?:in )?([^()[\]]+?)\s*[)\]]|\sin (\p{L}+(?: \p{L}+)?))$/iu;
const LONGEST = 200;
const STORED_MONEY = /^(?:minor units?|(?:euro ?)?cents?|centimes|pence|pennies)$/;
const SHOWN_MONEY = /^major units?$/;
/** A code where a word names one currency, and a sign where it may be one of several. */
const CURRENCY_WORDS = [
  [/^(?:€|euros?|euro ?cents?)$/, 'EUR'],
  [/^yen$/, 'JPY'],
  [/^(?:\$|dollars)$/, '$'],
  [/^(?:£|pounds|pence)$/, '£'],
  [/^¥$/, '¥'],
] as const;

export function statedUnit(header: string): StatedUnit | undefined {
  const [, name, bracketed, plain] = header.length <= LONGEST ? (SUFFIX.exec(narrow(header)) ?? []) : [];
  const unit = (bracketed ?? plain)?.toLowerCase().replace(/[\s_]+/g, ' ');
  return name === undefined || unit === undefined ? undefined : { name, unit };
}

/** The currency that a header names, if it does, as a code or a sign. */
export function statedCurrency({ unit }: StatedUnit, format?: UnitFormat): string | undefined {
  const isOwn = format?.kind === 'money' && format.currency?.toLowerCase() === unit;
  if (isOwn || exponentOf(unit) !== undefined) return unit.toUpperCase();
  return CURRENCY_WORDS.find(([words]) => words.test(unit))?.[1];
}

/** Which of a format's two units a header names. Nothing if it names neither. */
export function sideOf(stated: StatedUnit, format: UnitFormat): 'shown' | 'stored' | undefined {
  const { unit } = stated;
  if (format.kind === 'percent')
    return /^(?:%|per ?cent)$/.test(unit) ? 'shown' : unit === format.unit.replace('_', ' ') ? 'stored' : undefined;
  if (STORED_MONEY.test(unit)) return 'stored';
  return SHOWN_MONEY.test(unit) || statedCurrency(stated, format) ? 'shown' : undefined;
}

/** Whether a header is one that an export gives to values that it has converted. */
export function isConverted(stated: StatedUnit | undefined): boolean {
  return stated?.unit === MAJOR_UNITS;
}
