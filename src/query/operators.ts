export const FIELD_TYPES = [
  'text',
  'integer',
  'bigint',
  'decimal',
  'float',
  'boolean',
  'date',
  'timestamp',
  'time',
  'uuid',
  'enum',
  'json',
  'array',
] as const;

export type FieldType = (typeof FIELD_TYPES)[number];

/** What a property can name: a field of some type, a value inside JSON, a relation, or the row itself. */
export type PropertyKind = FieldType | 'json_path' | 'one' | 'many' | 'self';

interface OperatorRule {
  /** The operator in words, and its complement if it has one. */
  readonly words: string;
  readonly complement?: { readonly name: string; readonly words: string };
  readonly targets: readonly PropertyKind[];
  readonly values: 'scalars' | 'periods' | 'segments' | 'group' | 'none';
  readonly min: number;
  readonly max: number;
}

export const NUMBER_TYPES: readonly FieldType[] = ['integer', 'bigint', 'decimal', 'float'];
const ORDERED: readonly PropertyKind[] = [...NUMBER_TYPES, 'date', 'timestamp', 'time', 'json_path'];
const SCALARS: readonly PropertyKind[] = [...ORDERED, 'text', 'boolean', 'uuid', 'enum'];
const TEXT: readonly PropertyKind[] = ['text', 'json_path'];
const ANYTHING: readonly PropertyKind[] = [...FIELD_TYPES, 'json_path', 'one', 'many'];

const ANY_NUMBER = { values: 'scalars', min: 0, max: Infinity } as const;
const ONE_OR_MORE = { values: 'scalars', min: 1, max: Infinity } as const;
const ONE = { values: 'scalars', min: 1, max: 1 } as const;

/** The one table of operators. It drives validation, the metadata and the OpenAPI document. */
const RULES = {
  eq: { words: 'is', complement: { name: 'not_eq', words: 'is not' }, targets: SCALARS, ...ANY_NUMBER },
  gt: { words: 'is more than', targets: ORDERED, ...ONE },
  gte: { words: 'is at least', targets: ORDERED, ...ONE },
  lt: { words: 'is less than', targets: ORDERED, ...ONE },
  lte: { words: 'is at most', targets: ORDERED, ...ONE },
  between: {
    words: 'is between',
    complement: { name: 'not_between', words: 'is not between' },
    targets: ORDERED,
    values: 'scalars',
    min: 2,
    max: 2,
  },
  contains: {
    words: 'contains',
    complement: { name: 'not_contains', words: 'does not contain' },
    targets: TEXT,
    ...ONE_OR_MORE,
  },
  starts_with: {
    words: 'starts with',
    complement: { name: 'not_starts_with', words: 'does not start with' },
    targets: TEXT,
    ...ONE_OR_MORE,
  },
  ends_with: {
    words: 'ends with',
    complement: { name: 'not_ends_with', words: 'does not end with' },
    targets: TEXT,
    ...ONE_OR_MORE,
  },
  like: {
    words: 'matches pattern',
    complement: { name: 'not_like', words: 'does not match pattern' },
    targets: ['text'],
    ...ONE,
  },
  ilike: {
    words: 'matches pattern in any case',
    complement: { name: 'not_ilike', words: 'does not match pattern in any case' },
    targets: ['text'],
    ...ONE,
  },
  exist: {
    words: 'is set',
    complement: { name: 'not_exist', words: 'is not set' },
    targets: ANYTHING,
    values: 'none',
    min: 0,
    max: 0,
  },
  includes: {
    words: 'includes any of',
    complement: { name: 'not_includes', words: 'includes none of' },
    targets: ['array'],
    ...ANY_NUMBER,
  },
  includes_all: { words: 'includes all of', targets: ['array'], ...ANY_NUMBER },
  within: {
    words: 'is within',
    complement: { name: 'not_within', words: 'is not within' },
    targets: ['date', 'timestamp'],
    ...ONE_OR_MORE,
    values: 'periods',
  },
  some: {
    words: 'has some',
    complement: { name: 'none', words: 'has none' },
    targets: ['one', 'many'],
    ...ONE,
    values: 'group',
  },
  in_segment: {
    words: 'is in segment',
    complement: { name: 'not_in_segment', words: 'is not in segment' },
    targets: ['self', 'one'],
    ...ONE_OR_MORE,
    values: 'segments',
  },
} as const satisfies Record<string, OperatorRule>;

export type PositiveOperator = keyof typeof RULES;
export type Operator =
  PositiveOperator | Extract<(typeof RULES)[PositiveOperator], { complement: unknown }>['complement']['name'];

export interface OperatorInfo extends Omit<OperatorRule, 'complement'> {
  readonly name: Operator;
  /** The operator that this one is, or is the exact complement of. */
  readonly positive: PositiveOperator;
  readonly negated: boolean;
}

function withComplement(positive: PositiveOperator): OperatorInfo[] {
  const { complement, ...rule }: OperatorRule = RULES[positive];
  const info: OperatorInfo = { ...rule, name: positive, positive, negated: false };
  if (!complement) return [info];
  return [info, { ...info, name: complement.name as Operator, words: complement.words, negated: true }];
}

const ALL = (Object.keys(RULES) as PositiveOperator[]).flatMap(withComplement);

export const OPERATORS = Object.fromEntries(ALL.map((info) => [info.name, info])) as Record<Operator, OperatorInfo>;
export const OPERATOR_NAMES: readonly Operator[] = ALL.map((info) => info.name);

export function isOperator(name: string): name is Operator {
  return Object.hasOwn(OPERATORS, name);
}

export function operatorsFor(target: PropertyKind): Operator[] {
  return ALL.filter((info) => info.targets.includes(target)).map((info) => info.name);
}
