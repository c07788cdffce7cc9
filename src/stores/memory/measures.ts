import type { Operand } from '../../catalog/resolve/predicate.js';
import type { MeasureTerm } from '../../catalog/resolve/selection.js';
import { textOf, type Value } from '../../query/exact-json.js';
import { type Decimal, floorAt, parseDecimal, printDecimal } from '../../query/decimals.js';
import { compareKeys } from '../values/sort-key.js';
import { operandKey } from './ordering.js';

export function typeOf(operand: Operand): string | undefined {
  return operand.kind === 'subject' ? operand.subject.field.type : undefined;
}

/** The place and the value of a number's first digit in base 10,000. */
function leading({ units, scale }: Decimal): [number, bigint] {
  const size = units < 0n ? -units : units;
  if (size === 0n) return [0, 0n];
  const weight = Math.floor((size.toString().length - 1 - scale) / 4);
  return [weight, floorAt({ units: size, scale }, -4 * weight)];
}

/** To as many digits as PostgreSQL gives, which is 16 significant ones at least, and without zeros at the end. */
export function average(sum: Decimal, count: number): string {
  const divisor = BigInt(count);
  const [[weight, digit], [divisorWeight, divisorDigit]] = [leading(sum), leading({ units: divisor, scale: 0 })];
  const scale = Math.max(16 - 4 * (weight - divisorWeight - Number(digit <= divisorDigit)), sum.scale);
  const units = (2n * floorAt(sum, scale) + (sum.units < 0n ? -divisor : divisor)) / (2n * divisor);
  const text = printDecimal({ units, scale });
  return scale > 0 ? text.replace(/\.?0+$/, '') : text;
}

function total(name: 'sum' | 'avg', texts: readonly string[]): string {
  const numbers = texts.flatMap((text) => parseDecimal(text) ?? []);
  if (numbers.length < texts.length) {
    return String(texts.reduce((sum, text) => (parseDecimal(text) ? sum : sum + Number(text)), 0));
  }
  const scale = numbers.reduce((most, number) => Math.max(most, number.scale), 0);
  const sum = { units: numbers.reduce((units, number) => units + floorAt(number, scale), 0n), scale };
  return name === 'sum' ? printDecimal(sum) : average(sum, numbers.length);
}

/** A measure of one group, given its operand's value in each row. */
export function measure(term: MeasureTerm, all: readonly Value[]): Value {
  const values = all.filter((value) => value !== null);
  if (term.function === 'count') return (term.operand ? values : all).length;
  if (values.length === 0) return null;
  if (term.function === 'sum' || term.function === 'avg') {
    const text = total(term.function, values.map(textOf));
    return typeOf(term.operand) === 'float' && Number.isFinite(Number(text)) ? Number(text) : text;
  }
  const sign = term.function === 'min' ? -1 : 1;
  return values
    .map((value) => ({ value, key: operandKey(term.operand, textOf(value)) }))
    .reduce((best, next) => (sign * compareKeys(next.key, best.key) > 0 ? next : best)).value;
}
