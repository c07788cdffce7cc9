import type { Resource } from '../../../catalog/model.js';
import type { ResolveContext } from '../../../catalog/resolve/context.js';
import { formatOf } from '../../../catalog/resolve/presentation.js';
import { type Filter, type Query, SELF } from '../../../query/ast.js';
import { isDocumentFormat } from '../../../query/is-document.js';
import { readableResources, type Visit } from '../../core/access/gate.js';
import type { Reader } from '../../core/reader/reader.js';
import { filterByInverse } from '../record-context/related-filters.js';
import type { Screen } from './screen-schemas.js';

const MOST_RECORDS = 20;

/** Fields of one resource whose documents are `shown_on` a record, and the query for the rows that hold any. */
interface Lender {
  readonly resource: Resource;
  readonly fields: string[];
  readonly query: Query;
}

function lendersTo(owner: Resource, key: string, context: ResolveContext): Lender[] {
  return readableResources(context).flatMap((resource) =>
    [...resource.relations.values()].flatMap((relation) => {
      if (relation.target !== owner.name || resource.key.length === 0) return [];
      const lent = [...resource.fields.values()].flatMap((field) => {
        const format =
          context.policy.visibility(resource, field.name) === 'visible' && formatOf(field, resource, context);
        return format && isDocumentFormat(format) && format.shown_on?.includes(relation.name) ? { field, format } : [];
      });
      if (lent.length === 0) return [];
      const fields = lent.map(({ field }) => field.name);
      const held = fields.map((name): Filter => ({ property: [name], operator: 'exist', values: [] }));
      const expressions: Filter[] = [filterByInverse(owner, key, relation), { conditional: 'or', expressions: held }];
      const query: Query = {
        filter_group: { conditional: 'and', expressions },
        fields: [SELF, ...fields, ...lent.flatMap(({ format }) => format.name_field ?? [])].map((name) => [name]),
        previews: 'bytes',
      };
      return { resource, fields, query };
    }),
  );
}

/** The documents of other records that a record's page shows, without their bytes. */
export async function lentDocuments(
  reader: Reader,
  visit: Visit,
  owner: Resource,
  key: string,
): Promise<Screen['documents']> {
  const documents: Screen['documents'] = [];
  for (const { resource, fields, query } of lendersTo(owner, key, visit.context)) {
    const listing = await reader.listing(visit, resource, query);
    const rows = await listing.fetch({ limit: MOST_RECORDS, task: 'documents' });
    if (rows.length > 0) documents.push({ resource: resource.name, fields, data: listing.show(rows, query) });
  }
  return documents;
}
