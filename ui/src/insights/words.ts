import {
  type Filter,
  isGroup,
  OPERATORS,
  type Property,
  propertyName,
  type QueryShape,
  type Ranked,
} from '../../../src/ui-contract';
import type { Resources } from '../api/queries';
import type { Resource } from '../api/types';
import { operatorWords } from '../filters/words';
import { counted, formatNumber } from '../values/numbers';
import { findProperty, labelOf } from '../values/properties';

export const KIND_NAMES = { list: 'Page', count: 'Count', aggregate: 'Chart', build: 'Build' } as const;

export function formatMs(ms: number): string {
  const [amount, unit] = ms >= 1000 ? [ms / 1000, 's'] : [ms, 'ms'];
  return `${formatNumber(amount.toFixed(amount < 10 ? 1 : 0))} ${unit}`;
}

function nameOf(property: Property, resource: Resource | undefined, resources: Resources): string {
  const found = resource && findProperty(resources, resource, property);
  return found ? labelOf(found) : propertyName(property);
}

/** A filter that has lost its values. */
function blankWords(filter: Filter, resource: Resource | undefined, resources: Resources): string {
  if (isGroup(filter)) {
    return filter.expressions
      .map((part) =>
        isGroup(part) ? `(${blankWords(part, resource, resources)})` : blankWords(part, resource, resources),
      )
      .join(` ${filter.conditional} `);
  }
  const { property, operator, values } = filter;
  const found = resource && findProperty(resources, resource, property);
  const group = values.find(isGroup);
  const inner = group && blankWords(group, found?.kind === 'relation' ? found.target : undefined, resources);
  const segments = values.filter((value) => typeof value === 'string').join(', ');
  const rest = group ? inner && `(${inner})` : OPERATORS[operator].max > 0 && (segments || '…');
  const verb = found ? operatorWords(operator, found) : OPERATORS[operator].words;
  return [nameOf(property, resource, resources), verb, rest].filter(Boolean).join(' ');
}

export function shapeWords({ shape, resource: name }: Ranked, resources: Resources): string | undefined {
  if (!shape) return undefined;
  if (!shape.query) return 'Other queries, too many to keep apart';
  const resource = resources.get(name);
  const { filter_group: filter, search, sort, page, exact, fields, group_by: groups = [] } = shape.query as QueryShape;
  const order = sort?.map(
    ({ property, direction }) => nameOf(property, resource, resources) + (direction === 'desc' ? ' ↓' : ' ↑'),
  );
  const parts = [
    search && 'A search',
    filter && blankWords(filter, resource, resources),
    groups.length > 0 && `By ${groups.map(({ property }) => nameOf(property, resource, resources)).join(', ')}`,
    order && `Sorted by ${order.join(', ')}`,
    page && `Page ${formatNumber(page)} or later`,
    exact && 'Exactly',
    fields && counted(fields.length, 'column'),
  ];
  return parts.filter(Boolean).join(' · ') || undefined;
}

/** Starts each clause on a line of its own, and leaves alone whatever is in quotes. */
export function layOutSql(sql: string): string {
  let depth = 0;
  return sql.replace(
    /"[^"]*"|'[^']*'|[()]|\s+(?=(?:FROM|WHERE|LEFT JOIN|(?<!LEFT |CROSS )JOIN|CROSS JOIN|ORDER BY|GROUP BY|LIMIT|UNION) )/g,
    (token) => {
      if (token === '(') depth++;
      if (token === ')') depth--;
      return token.trim() || `\n${'  '.repeat(Math.max(0, depth))}`;
    },
  );
}

/** A plan prints the whole expression with which a search folds accents, which buries the condition. */
export function shortenFolds(condition: string): string {
  return condition.replace(/CASE WHEN \(octet_length\((.+?)\) = length\(\1\)\) THEN lower\(.+? END/g, 'fold($1)');
}
