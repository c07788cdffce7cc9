import type { PaginatedFilter, RecordData } from '@forestadmin/datasource-toolkit';
import type { Query } from '../../../../query/ast.js';
import { limitExceeded } from '../../../../query/limits.js';
import { Problem } from '../../../../query/problem.js';
import { resourceNamed, type Visit } from '../../../core/access/gate.js';
import type { PresentedRecord } from '../../../core/reader/presenting/present.js';
import { planFetch } from '../query/projection.js';
import { toQuery, toSorts } from '../query/to-query.js';
import { toForest } from '../query/values.js';
import { type CollectionShape, ROW_NUMBER } from '../schema/shape.js';
import type { Call } from './bridged-collection.js';
import { csvConverter, exportChunk } from './export-records.js';

/** PostgreSQL selects 1664 values at most. A record's page asks for every field of every relation. */
const MOST_FIELDS = 1500;

/** The same visit with higher limits, for a page whose size and fields the agent chose rather than its user. */
function withRoom(visit: Visit, perPage = visit.context.limits.perPage): Visit {
  return { ...visit, context: { ...visit.context, limits: { ...visit.context.limits, perPage, fields: MOST_FIELDS } } };
}

/** The agent asks for all matching rows when it follows a relation. Too many are refused, never cut short. */
export async function allRows(
  { backend }: Call,
  visit: Visit,
  name: string,
  query: Query,
): Promise<readonly PresentedRecord[]> {
  const most = visit.context.limits.values;
  const resource = resourceNamed(name, visit.context);
  const { data, meta } = await backend.reader.list(withRoom(visit, most), resource, {
    ...query,
    pagination: { per_page: most },
  });
  if (meta.next_cursor === null) return data;
  throw limitExceeded('values', `Forest asked for all of over ${most} records at once. Narrow the selection.`);
}

export function listRecords(
  call: Call,
  shape: CollectionShape,
  filter: PaginatedFilter,
  projection: readonly string[],
): Promise<RecordData[]> {
  const { backend, request, agentRequest, timeZone } = call;
  const { skip = 0, limit } = filter.page ?? {};
  if (!Number.isSafeInteger(skip)) throw new Problem(400, 'invalid_value', 'There is no such page.');
  const isExport = agentRequest.route.isExport && agentRequest.route.subject === shape.name && Boolean(limit);
  return backend.gate.enter(request, async (visit) => {
    const resource = resourceNamed(shape.resource.name, visit.context);
    const { fields, toRecord } = planFetch(
      shape,
      projection,
      visit.context,
      isExport ? csvConverter(timeZone) : toForest,
    );
    const query = { ...toQuery(shape, filter, timeZone), sort: toSorts(shape, filter), fields };
    const fetch = async (): Promise<readonly PresentedRecord[]> => {
      if (!limit) return (await allRows(call, visit, resource.name, query)).slice(skip);
      if (isExport) return exportChunk(call, withRoom(visit, limit), resource, query, skip);
      // Only a customisation skips by anything but whole pages.
      const [size, page, ahead] = skip % limit === 0 ? [limit, skip / limit + 1, 0] : [skip + limit, 1, skip];
      const { data } = await backend.reader.list(withRoom(visit), resource, {
        ...query,
        pagination: { per_page: size, page },
      });
      return data.slice(ahead);
    };
    const records = (await fetch()).map(toRecord);
    return resource.key.length > 0
      ? records
      : records.map((record, at) => ({ ...record, [ROW_NUMBER]: skip + at + 1 }));
  });
}
