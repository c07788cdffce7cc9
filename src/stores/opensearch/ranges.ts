import type { IndexColumn } from '../../catalog/external.js';
import type { Field } from '../../catalog/model.js';
import type { Comparison } from '../../catalog/resolve/predicate.js';
import { ceilAt, floorAt, parseDecimal, printDecimal } from '../../query/decimals.js';
import { microsOf } from '../values/micros.js';
import { type Dsl, exists, NOTHING, some, terms } from './dsl.js';

// The cluster rounds a bound to what the field can hold, or rejects it. So each bound is first converted, with exact
// arithmetic, to a value that the field can hold.

/** A field's values as whole steps, from `least` to `most`. */
interface Scale {
  readonly least: bigint;
  readonly most: bigint;
  /** The first step that is at or above a value, and the first that is above it. */
  readonly around: (text: string) => readonly [bigint, bigint];
  readonly print: (step: bigint) => string;
  readonly format?: string;
}

export const DATE_FORMAT = 'strict_date_optional_time_nanos';

const BITS: Readonly<Record<string, bigint>> = { byte: 7n, short: 15n, integer: 31n, long: 63n, scaled_float: 53n };
const BEYOND = 10n ** 30n;
const DAY = 86_400_000_000n;

function numberScale({ mapped, scale = 0 }: IndexColumn): Scale {
  const size = 2n ** (BITS[mapped] ?? 63n);
  const around: Scale['around'] = (text) => {
    const number = parseDecimal(text);
    if (number) return [ceilAt(number, scale), floorAt(number, scale) + 1n];
    return text.startsWith('-') ? [-BEYOND, -BEYOND] : [BEYOND, BEYOND];
  };
  return { least: -size, most: size - 1n, around, print: (units) => printDecimal({ units, scale }) };
}

function timeScale({ mapped }: IndexColumn, { type, element }: Field): Scale {
  const nanos = mapped === 'date_nanos';
  const step = (micros: bigint): bigint => (nanos ? micros * 1000n : ceilAt({ units: micros, scale: 3 }, 0));
  const around: Scale['around'] = (text) => {
    const micros = microsOf(text) ?? BEYOND;
    return [step(micros), step(micros + ((element ?? type) === 'date' ? DAY : 1n))];
  };
  const print = (steps: bigint): string => {
    const instant = new Date(Number(nanos ? steps / 1_000_000n : steps)).toISOString();
    return nanos ? instant.replace('Z', `${String(steps % 1_000_000n).padStart(6, '0')}Z`) : instant;
  };
  const [least, most] = nanos ? [0n, 2n ** 63n - 1n] : [-62_135_596_800_000n, 253_402_300_799_999n];
  return { least, most, around, print, format: DATE_FORMAT };
}

export function isTime({ mapped }: IndexColumn): boolean {
  return mapped === 'date' || mapped === 'date_nanos';
}

/** From `from` inclusive to `to` exclusive. */
function span(path: string, { least, most, print, format }: Scale, from = -BEYOND, to = BEYOND): Dsl {
  if (from >= to || from > most || to <= least) return NOTHING;
  const bounds = { ...(from > least && { gte: print(from) }), ...(to <= most && { lte: print(to - 1n) }) };
  return Object.keys(bounds).length > 0 ? { range: { [path]: { ...bounds, format } } } : exists(path);
}

/** The cluster holds no NaN and no infinity, and refuses them as bounds. */
function fitsFloat({ mapped }: IndexColumn, text: string): boolean {
  return Number.isFinite(mapped === 'float' ? Math.fround(Number(text)) : Number(text));
}

export function comparedWith(column: IndexColumn, field: Field, comparison: Comparison, text: string): Dsl {
  if (field.type === 'float') {
    if (fitsFloat(column, text)) return { range: { [column.path]: { [comparison]: text } } };
    return text.startsWith('-') === comparison.startsWith('g') ? exists(column.path) : NOTHING;
  }
  const scale = isTime(column) ? timeScale(column, field) : numberScale(column);
  const edge = scale.around(text)[comparison === 'gte' || comparison === 'lt' ? 0 : 1];
  return comparison.startsWith('g') ? span(column.path, scale, edge) : span(column.path, scale, undefined, edge);
}

export function equalToAny(column: IndexColumn, field: Field, values: readonly string[]): Dsl {
  if (isTime(column)) {
    const scale = timeScale(column, field);
    return some(values.map((text) => span(column.path, scale, ...scale.around(text))));
  }
  if ((field.element ?? field.type) === 'float')
    return terms(
      column.path,
      values.filter((text) => fitsFloat(column, text)),
    );
  if (column.scale === undefined) return terms(column.path, values);
  const { least, most, around, print } = numberScale(column);
  const held = values.map(around).filter(([at, above]) => at < above && at >= least && at <= most);
  return terms(
    column.path,
    held.map(([at]) => print(at)),
  );
}
