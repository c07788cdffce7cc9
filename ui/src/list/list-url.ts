import {
  ExactNumber,
  type Filter,
  type FilterValue,
  isGroup,
  isOperator,
  type Pagination,
  parseExactJson,
  type Property,
  propertyName,
  toGroup,
} from '../../../src/ui-contract';
import { NO_FILTER } from '../filters/tree';
import { isFiltered, type ListState } from './list-state';

/** All that a list's URL says. */
export interface ListAddress {
  readonly state: ListState;
  /** A view that `state` narrows. */
  readonly view?: string;
  /** A view that `state` is an edited copy of. */
  readonly fromView?: string;
  readonly position?: Pick<Pagination, 'cursor' | 'page'>;
}

const PARAMETERS = [
  'view',
  'from_view',
  'segment',
  'search',
  'filter_group',
  'sort',
  'fields',
  'per_page',
  'time_zone',
  'cursor',
  'page',
];

/**
 * A group is `{"and": […]}`, and a condition `[property, operator, …values]`, inside `{"shown": …}` if that is its unit,
 * with its `scale` beside that.
 */
function pack(filter: Filter): unknown {
  if (isGroup(filter)) return { [filter.conditional]: filter.expressions.map(pack) };
  const packed = [
    filter.property,
    filter.operator,
    ...filter.values.map((value) => (isGroup(value) ? pack(value) : value)),
  ];
  return filter.unit ? { [filter.unit]: packed, scale: filter.scale } : packed;
}

function unpackValue(value: unknown): FilterValue {
  if (value instanceof ExactNumber) return value.digits;
  if (typeof value !== 'object' || value === null) return value as FilterValue;
  return 'user' in value && typeof value.user === 'string' ? { user: value.user } : toGroup(unpack(value));
}

/** A link from another tool may spell its filter as the API does. */
function asPacked(node: unknown): unknown {
  const { conditional, expressions, property, operator, values, unit, scale } = (node ?? {}) as Record<string, unknown>;
  const size = Object.keys(node ?? {}).length;
  if (typeof conditional === 'string' && size === 2) return { [conditional]: expressions };
  if (!Array.isArray(values) || size !== (unit !== 'shown' ? 3 : scale === undefined ? 4 : 5)) return node;
  const packed = [property, operator, ...(values as unknown[])];
  return unit === 'shown' ? { shown: packed, scale } : packed;
}

function unpack(node: unknown): Filter {
  const packed = asPacked(node);
  if (Array.isArray(packed)) {
    const [property, operator, ...values] = packed as unknown[];
    if (
      [property].flat().every((name) => typeof name === 'string') &&
      typeof operator === 'string' &&
      isOperator(operator)
    ) {
      return { property: property as Property, operator, values: values.map(unpackValue) };
    }
  } else {
    const [[conditional, parts] = [], extra] = Object.entries((packed ?? {}) as Record<string, unknown>);
    if ((conditional === 'and' || conditional === 'or') && Array.isArray(parts) && !extra)
      return { conditional, expressions: parts.map(unpack) };
    const { shown, scale, ...others } = (packed ?? {}) as Record<string, unknown>;
    const isScale = scale === undefined || typeof scale === 'string' || typeof scale === 'number';
    if (Array.isArray(shown) && isScale && Object.keys(others).length === 0)
      return { ...unpack(shown), unit: 'shown', ...(scale !== undefined && { scale }) };
  }
  throw new SyntaxError('Not a filter');
}

// A name may itself hold a comma, or start with the minus that means descending.
const packName = (name: string): string =>
  name.replace(/[%,]|^[-+ ]/g, (character) => `%${character.charCodeAt(0).toString(16)}`);
const unpackName = (text: string): string => text.replace(/%(25|2c|2d|2b|20)/g, (code) => decodeURIComponent(code));

/** Whether the URL has parameters that only the server can read, such as `status=paid` or `min_amount=50`. */
export function isFlatLink(parameters: URLSearchParams): boolean {
  return [...parameters.keys()].some((name) => !PARAMETERS.includes(name));
}

/** Nothing if the filter is damaged: leaving it out would show rows that the link did not mean. */
export function readAddress(parameters: URLSearchParams): ListAddress | undefined {
  const text = (name: string): string | undefined => parameters.get(name) || undefined;
  const list = (name: string): string[] => parameters.getAll(name).join().split(',').filter(Boolean);
  const [packed, cursor, page] = [parameters.get('filter_group'), text('cursor'), Number(text('page'))];
  try {
    const state: ListState = {
      segment: text('segment'),
      search: text('search') ?? '',
      filter: packed === null ? NO_FILTER : toGroup(unpack(parseExactJson(packed))),
      sort: list('sort').map((term) => ({
        property: unpackName(term.replace(/^[-+ ]/, '')),
        direction: term.startsWith('-') ? 'desc' : 'asc',
      })),
      fields: list('fields').map(unpackName),
      perPage: Number(text('per_page')) || undefined,
      timeZone: text('time_zone'),
    };
    return {
      state,
      view: text('view'),
      fromView: text('from_view'),
      position: cursor ? { cursor } : page ? { page } : undefined,
    };
  } catch {
    return undefined;
  }
}

export function writeAddress({ state, view, fromView, position }: ListAddress): string {
  const parameters = {
    view,
    from_view: fromView,
    segment: state.segment,
    search: state.search,
    filter_group: isFiltered(state) && JSON.stringify(pack(state.filter)),
    sort: state.sort
      .map(({ property, direction }) => (direction === 'desc' ? '-' : '') + packName(propertyName(property)))
      .join(),
    fields: state.fields.map(packName).join(),
    per_page: state.perPage,
    time_zone: state.timeZone,
    ...position,
  };
  const given = Object.entries(parameters).flatMap(([name, value]) => (value ? [[name, String(value)]] : []));
  return new URLSearchParams(given).toString().replaceAll('%2C', ',');
}
