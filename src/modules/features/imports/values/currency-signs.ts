import { exponentOf } from '../../../../query/currencies.js';
import type { SheetCell } from '../file/sheet.js';

const SIGN = /[$€£¥]/;
const symbols = new Map<string, string>();

/** The currency sign that a cell is written with, or that a workbook shows it with. */
export function signIn(cell: SheetCell): string | undefined {
  return typeof cell === 'string' ? SIGN.exec(cell.normalize('NFKC'))?.[0] : cell.sign;
}

/** A sign may stand for many currencies: `$` for any dollar or peso, and `¥` for yen or yuan. */
function symbolOf(currency: string): string {
  const symbol =
    symbols.get(currency) ??
    new Intl.NumberFormat('en', { style: 'currency', currency, currencyDisplay: 'narrowSymbol' }).format(0);
  symbols.set(currency, symbol);
  return symbol;
}

/** Whether two codes or signs cannot mean one currency. Nothing is known of the sign of a code that ISO 4217 lacks. */
export function contradicts(one: string | undefined, other: string | undefined): boolean {
  if (one === undefined || other === undefined) return false;
  const [sign, code] = SIGN.test(one) ? [one, other] : [other, one];
  if (SIGN.test(sign) === SIGN.test(code)) return one.toUpperCase() !== other.toUpperCase();
  return exponentOf(code) !== undefined && !symbolOf(code.toUpperCase()).includes(sign);
}
