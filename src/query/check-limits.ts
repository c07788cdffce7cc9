import { type Filter, type FilterGroup, isGroup, type Query, sortsOf } from './ast.js';
import { limitExceeded, type Limits } from './limits.js';

const LONGEST_SEARCH = 1000;

export function searchWords(search = ''): string[] {
  return [...new Set(search.split(/\s+/u).filter(Boolean))];
}

export function checkFilterLimits(filter: FilterGroup, limits: Limits, root: string): void {
  let conditions = 0;
  const visit = (node: Filter, depth: number, pointer: string): void => {
    // An empty group is a condition too: it is always or never true.
    if ((!isGroup(node) || node.expressions.length === 0) && ++conditions > limits.conditions) {
      throw limitExceeded('conditions', `A filter holds ${limits.conditions} conditions at most.`, pointer);
    }
    if (isGroup(node)) {
      if (depth > limits.depth) throw limitExceeded('depth', `Groups nest ${limits.depth} deep at most.`, pointer);
      node.expressions.forEach((child, index) => visit(child, depth + 1, `${pointer}/expressions/${index}`));
    } else if (node.values.length > limits.values) {
      throw limitExceeded('values', `A condition holds ${limits.values} values at most.`, `${pointer}/values`);
    } else {
      node.values.forEach((value, index) => {
        if (isGroup(value)) visit(value, depth, `${pointer}/values/${index}`);
      });
    }
  };
  visit(filter, 1, root);
}

/** Refuses a query that is too big to be worth planning. `root` points at the query in the request. */
export function checkLimits(query: Query, limits: Limits, root = ''): void {
  if (query.filter_group) checkFilterLimits(query.filter_group, limits, `${root}/filter_group`);
  if ((query.pagination?.per_page ?? 0) > limits.perPage) {
    throw limitExceeded('perPage', `A page holds ${limits.perPage} rows at most.`, `${root}/pagination/per_page`);
  }
  if ((query.fields?.length ?? 0) > limits.fields) {
    throw limitExceeded('fields', `A query shows ${limits.fields} fields at most.`, `${root}/fields`);
  }
  if (sortsOf(query.sort).length > limits.sorts) {
    throw limitExceeded('sorts', `A query has ${limits.sorts} sorts at most.`, `${root}/sort`);
  }
  if ((query.search?.length ?? 0) > LONGEST_SEARCH || searchWords(query.search).length > limits.searchWords) {
    const detail = `A search holds ${limits.searchWords} words and ${LONGEST_SEARCH} characters at most.`;
    throw limitExceeded('searchWords', detail, `${root}/search`);
  }
}
