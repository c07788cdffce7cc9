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
const SHOWN_MONEY = /^(?:major units?|[$€£¥]|euros?|dollars|pounds|yen)$/;
const CODES_BY_SIGN: Readonly<Record<string, string>> = { '€': 'EUR', euro: 'EUR', euros: 'EUR', yen: 'JPY' };

export function statedUnit(header: string): StatedUnit | undefined {
  const [, name, bracketed, plain] = header.length <= LONGEST ? (SUFFIX.exec(narrow(header)) ?? []) : [];
  const unit = (bracketed ?? plain)?.toLowerCase().replace(/[\s_]+/g, ' ');
  return name === undefined || unit === undefined ? undefined : { name, unit };
}

/** The one currency that a header names, if it does. */
export function statedCurrency({ unit }: StatedUnit, format?: UnitFormat): string | undefined {
  const isOwn = format?.kind === 'money' && format.currency?.toLowerCase() === unit;
  if (isOwn || exponentOf(unit) !== undefined) return unit.toUpperCase();
  return Object.hasOwn(CODES_BY_SIGN, unit) ? CODES_BY_SIGN[unit] : undefined;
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
