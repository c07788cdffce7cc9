import type { ExplainRequest } from '../../../src/ui-contract';
import { queryOf, stateOf } from '../list/list-state';
import { readAddress, writeAddress } from '../list/list-url';

export const INSIGHTS = '/-/insights';

/** With `resource`, the other parameters are those of a list's own address. */
export function explainPath({ query = {}, shape, view, segment, resource, kind }: ExplainRequest): string {
  const given = Object.entries({ shape, view, segment, resource, kind }).flatMap(([name, value]) =>
    value ? [[name, value]] : [],
  );
  const { page } = query.pagination ?? {};
  const list = writeAddress({ state: stateOf(query), view: query.view, position: { page } });
  return `${INSIGHTS}?${[new URLSearchParams(given).toString(), list].filter(Boolean).join('&')}`;
}

/** Nothing if the address names nothing to explain, and null if it is damaged. */
export function readExplainRequest(parameters: URLSearchParams): ExplainRequest | null | undefined {
  const kind = (parameters.get('kind') ?? undefined) as ExplainRequest['kind'];
  const resource = parameters.get('resource');
  if (resource === null) {
    const subject = ['shape', 'view', 'segment'].find((name) => parameters.has(name));
    return subject === undefined ? undefined : { [subject]: parameters.get(subject), kind };
  }
  const address = readAddress(parameters);
  if (!address) return null;
  const { state, view, position } = address;
  return { resource, kind, query: { ...queryOf(state), view, pagination: { per_page: state.perPage, ...position } } };
}
