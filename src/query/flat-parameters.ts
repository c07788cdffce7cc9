import type { Filter, FilterCondition, Query, Sort } from './ast.js';
import { isOperator, OPERATORS } from './operators.js';
import { parseWith } from './parse.js';
import { Problem, quote } from './problem.js';
import { querySchema } from './schema.js';

/** The first value of every parameter in the link. */
export type LinkParameters = Readonly<Record<string, string>>;

/** One row of a resource's table of old names: when the parameter applies, and the filter that it then means. */
export interface ParameterRule<F = Filter> {
  /** By default a parameter applies when it is not empty. */
  readonly when?: (value: string, link: LinkParameters) => boolean;
  readonly filter: (value: string, link: LinkParameters) => F;
}

interface LinkNames {
  readonly oldNames: ReadonlyMap<string, readonly ParameterRule[]>;
  /** Whether a name is a property as it stands, so that its last part is not an operator. */
  readonly isProperty: (name: string) => boolean;
}

export interface FlatQuery {
  readonly query: Query;
  /** The parameter behind each expression of the query's filter group. */
  readonly origins: readonly string[];
}

const TEXT_KEYS = ['view', 'segment', 'search', 'time_zone'];
const PAGE_KEYS = ['page', 'per_page', 'cursor'];
export const RESERVED_PARAMETERS: readonly string[] = [...TEXT_KEYS, ...PAGE_KEYS, 'sort', 'fields'];

function invalid(parameter: string, detail: string): Problem {
  return new Problem(400, 'invalid_request', detail, { parameter });
}

export function commaList(values: readonly string[]): string[] {
  return values.flatMap((value) => value.split(',')).filter(Boolean);
}

function toSort(term: string): Sort {
  // A `+` that nobody escaped arrives as a space.
  return { property: term.replace(/^[-+ ]/, ''), direction: term.startsWith('-') ? 'desc' : 'asc' };
}

function toCondition(parameter: string, values: readonly string[], names: LinkNames): FilterCondition {
  const dot = parameter.lastIndexOf('.');
  const operator = parameter.slice(dot + 1);
  if (dot < 1 || !isOperator(operator) || names.isProperty(parameter))
    return { property: parameter, operator: 'eq', values };
  const property = parameter.slice(0, dot);
  const rule = OPERATORS[operator];
  if (rule.values === 'group') throw invalid(parameter, `${quote(operator)} takes a filter group, so it needs a POST.`);
  if (rule.values !== 'none') return { property, operator, values: rule.max === 2 ? commaList(values) : values };
  const [flag = ''] = values;
  if (values.length > 1 || !['', 'true', 'false'].includes(flag)) {
    throw invalid(parameter, `${quote(parameter)} takes true, false or no value.`);
  }
  return { property, operator: rule.negated === (flag === 'false') ? 'exist' : 'not_exist', values: [] };
}

function fromOldName(rules: readonly ParameterRule[], values: readonly string[], link: LinkParameters): Filter[] {
  const filters = values.flatMap((value) => {
    const rule = rules.find(({ when }) => (when ? when(value, link) : value !== ''));
    return rule ? [rule.filter(value, link)] : [];
  });
  return filters.length > 1 ? [{ conditional: 'or', expressions: filters }] : filters;
}

function single(parameters: URLSearchParams, keys: readonly string[]): [string, string][] {
  return keys.flatMap((key): [string, string][] => {
    const [value, second] = parameters.getAll(key);
    if (second !== undefined) throw invalid(key, `${quote(key)} is given twice.`);
    return value ? [[key, value]] : [];
  });
}

/** The parameter that a pointer into a link's query leads to. */
export function parameterAt(pointer: string, origins: readonly string[]): string | undefined {
  const [, key, second, index] = pointer.split('/');
  return key === 'filter_group' ? origins[Number(index)] : key === 'pagination' ? second : key;
}

/** Turns `?status=declined&amount.gte=50&sort=-amount` into the query that it means. */
export function parseFlatParameters(parameters: URLSearchParams, names: LinkNames): FlatQuery {
  const link = Object.fromEntries([...parameters].reverse());
  const expressions: Filter[] = [];
  const origins: string[] = [];
  for (const name of new Set(parameters.keys())) {
    const rules = names.oldNames.get(name);
    if (!rules && RESERVED_PARAMETERS.includes(name)) continue;
    const values = parameters.getAll(name);
    for (const filter of rules ? fromOldName(rules, values, link) : [toCondition(name, values, names)]) {
      expressions.push(filter);
      origins.push(name);
    }
  }
  const own = new URLSearchParams([...parameters].filter(([name]) => !names.oldNames.has(name)));
  const paging = single(own, PAGE_KEYS).map(([key, value]) => [
    key,
    key !== 'cursor' && /^-?\d+$/.test(value) ? Number(value) : value,
  ]);
  const [sort, fields] = [commaList(own.getAll('sort')), commaList(own.getAll('fields'))];
  const document = {
    ...Object.fromEntries(single(own, TEXT_KEYS)),
    ...(expressions.length > 0 && { filter_group: { conditional: 'and', expressions } }),
    ...(sort.length > 0 && { sort: sort.map(toSort) }),
    ...(fields.length > 0 && { fields }),
    ...(paging.length > 0 && { pagination: Object.fromEntries(paging) as object }),
  };
  try {
    return { query: parseWith(querySchema, document), origins };
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    const parameter = parameterAt(error.details.pointer ?? '', origins);
    throw new Problem(error.status, error.code, error.message, { ...error.details, parameter });
  }
}
