import type { StoreField } from '../../catalog/custom-store.js';
import type { ExternalField, IndexColumn } from '../../catalog/external.js';
import { type Operator, operatorsFor } from '../../query/operators.js';

export interface PropertyMapping {
  readonly type?: string;
  readonly properties?: Readonly<Record<string, PropertyMapping>>;
  readonly fields?: Readonly<Record<string, PropertyMapping>>;
  readonly enabled?: boolean;
  readonly index?: boolean;
  readonly doc_values?: boolean;
  readonly format?: string;
  readonly normalizer?: string;
  readonly null_value?: unknown;
  readonly ignore_above?: number;
  readonly scaling_factor?: number;
}

export interface MappedField {
  readonly field: ExternalField;
  readonly column: IndexColumn;
  /** Whether the index skips long values (`ignore_above`). The field can be filtered only if no document has one. */
  readonly cutsOff: boolean;
}

const TYPES: Readonly<Record<string, StoreField['type']>> = {
  ...{ byte: 'integer', short: 'integer', integer: 'integer', long: 'bigint', scaled_float: 'decimal' },
  ...{ double: 'float', float: 'float', boolean: 'boolean', date: 'timestamp', date_nanos: 'timestamp' },
  keyword: 'text',
};
/** Types that are shown, but that the cluster compares in a way of its own. */
const SHOWN: Readonly<Record<string, StoreField['type']>> = {
  ...{ text: 'text', match_only_text: 'text', search_as_you_type: 'text', wildcard: 'text', ip: 'text' },
  ...{ version: 'text', unsigned_long: 'decimal', half_float: 'float' },
};
/** What a field may be declared as, and still be filtered. */
const RETYPED: Readonly<Record<string, readonly string[]>> = {
  text: ['enum', 'uuid'],
  timestamp: ['date'],
  integer: ['bigint'],
  bigint: ['integer'],
};
const DAY_FORMAT = /^(strict_)?(date|year_month_day)$|^(yyyy|uuuu)-MM-dd$/;

/** The fields of a mapping. Those of an object are named by their paths. */
export function flatten(properties: PropertyMapping['properties'] = {}, prefix = ''): [string, PropertyMapping][] {
  return Object.entries(properties).flatMap(([name, mapped]): [string, PropertyMapping][] => {
    if (mapped.type === 'alias' || mapped.type === 'constant_keyword') return [];
    // A date is read from its doc values, since the source may hold it in any format.
    if (TYPES[mapped.type ?? ''] === 'timestamp' && mapped.doc_values === false)
      return [[prefix + name, { type: 'text' }]];
    const isObject = mapped.properties && mapped.enabled !== false && mapped.type !== 'nested';
    return isObject ? flatten(mapped.properties, `${prefix}${name}.`) : [[prefix + name, mapped]];
  });
}

function scaleOf({ type, scaling_factor: factor = 1 }: PropertyMapping): number | undefined {
  const counts = type === 'scaled_float' || ['integer', 'bigint'].includes(TYPES[type ?? ''] ?? '');
  return counts && /^10*$/.test(String(factor)) ? String(factor).length - 1 : undefined;
}

/** Whether the index holds the value itself, so that a test of the index is a test of the value. */
function isExact(mapped: PropertyMapping): boolean {
  const { type = '', index, normalizer, null_value: standIn } = mapped;
  const scaled = type !== 'scaled_float' || scaleOf(mapped) !== undefined;
  return Object.hasOwn(TYPES, type) && scaled && index !== false && !normalizer && (standIn ?? null) === null;
}

/** What a field of the mapping is to us, and what the cluster can do with it. */
export function readField(name: string, mapped: PropertyMapping, declared: Partial<StoreField> = {}): MappedField {
  const natural = TYPES[mapped.type ?? ''] ?? SHOWN[mapped.type ?? ''] ?? 'json';
  const below = Object.entries(natural === 'text' ? (mapped.fields ?? {}) : {}).filter(
    ([, { type }]) => type === 'keyword',
  );
  const [path, exact] =
    [[name, mapped] as const, ...below.map(([part, one]) => [`${name}.${part}`, one] as const)].find(([, one]) =>
      isExact(one),
    ) ?? [];
  const type = declared.type ?? (declared.choices ? 'enum' : DAY_FORMAT.test(mapped.format ?? '') ? 'date' : natural);
  const usable = exact !== undefined && (type === natural || RETYPED[natural]?.includes(type) === true);
  // To the cluster, an empty list is no value at all.
  const operators: Operator[] = operatorsFor(declared.array ? 'array' : type).filter(
    (operator) => usable && !(declared.array && operator.endsWith('exist')),
  );
  // An enum sorts in the order of its choices, which the cluster does not know.
  const sortable = usable && exact.doc_values !== false && type !== 'enum';
  return {
    field: { ...declared, type, operators, sortable, indexed: sortable },
    column: { path: path ?? name, mapped: (exact ?? mapped).type ?? 'object', scale: scaleOf(mapped) },
    cutsOff: usable && exact.ignore_above !== undefined,
  };
}
