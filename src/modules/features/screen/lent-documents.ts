import type { Resource } from '../../../catalog/model.js';
import type { ResolveContext } from '../../../catalog/resolve/context.js';
import { formatOf } from '../../../catalog/resolve/presentation.js';
import { type Filter, type FilterGroup, type Query, SELF } from '../../../query/ast.js';
import { isDocumentFormat } from '../../../query/is-document.js';
import { type Gate, readableResources, resourceNamed, type Visit } from '../../core/access/gate.js';
import type { Reader } from '../../core/reader/reader.js';
import { pageLayoutOf } from '../layouts/parts/page-layout.js';
import { filterByInverse } from '../record-context/related-filters.js';
import type { ScreenAnswer } from './screen-answer.js';
import type { Screen } from './screen-schemas.js';

const MOST_RECORDS = 20;
const STATEMENT_MS = 5000;

/** Fields of one resource whose documents are `shown_on` a record, and the query for the rows that hold any. */
interface Lender {
  readonly resource: Resource;
  readonly fields: string[];
  readonly query: Query & { readonly filter_group: FilterGroup };
}

function lendersTo(owner: Resource, key: string, context: ResolveContext): Lender[] {
  return readableResources(context).flatMap((resource) =>
    [...resource.relations.values()].flatMap((relation) => {
      if (relation.target !== owner.name || resource.key.length === 0) return [];
      const lent = [...resource.fields.values()].flatMap((field) => {
        // This runs for each record that is opened, and working out an amount's format costs more than this test.
        if (!isDocumentFormat(resource.presentation.formats.get(field.name))) return [];
        const format =
          context.policy.visibility(resource, field.name) === 'visible' && formatOf(field, resource, context);
        return format && isDocumentFormat(format) && format.shown_on?.includes(relation.name) ? { field, format } : [];
      });
      if (lent.length === 0) return [];
      const fields = lent.map(({ field }) => field.name);
      const held = fields.map((name): Filter => ({ property: [name], operator: 'exist', values: [] }));
      const expressions: Filter[] = [filterByInverse(owner, key, relation), { conditional: 'or', expressions: held }];
      const query: Lender['query'] = {
        filter_group: { conditional: 'and', expressions },
        fields: [SELF, ...fields, ...lent.flatMap(({ format }) => format.name_field ?? [])].map((name) => [name]),
        previews: 'bytes',
      };
      return { resource, fields, query };
    }),
  );
}

type Lent = NonNullable<Screen['documents']>;

async function lentBy(reader: Reader, visit: Visit, { resource: { name }, fields, query }: Lender): Promise<Lent> {
  const listing = await reader.listing(visit, resourceNamed(name, visit.context), query);
  const rows = await listing.fetch({ limit: MOST_RECORDS + 1, task: 'documents' });
  if (rows.length === 0) return [];
  const more = rows.length > MOST_RECORDS ? query.filter_group : undefined;
  return [{ resource: name, fields, data: listing.show(rows.slice(0, MOST_RECORDS), query), more }];
}

/** The documents of other records that a record's page shows, without their bytes. A resource that fails is named. */
export async function lentDocuments(
  { gate, reader }: { readonly gate: Gate; readonly reader: Reader },
  visit: Visit,
  owner: Resource,
  key: string,
  answer: Pick<ScreenAnswer, 'fail'>,
): Promise<Lent> {
  if (pageLayoutOf(visit, owner, ['documents']).documents?.length === 0) return [];
  const statementMs = Math.min(STATEMENT_MS, visit.context.limits.statementMs);
  const lent = lendersTo(owner, key, visit.context).map((lender) =>
    gate
      .branch(visit, { statementMs }, (branch) => lentBy(reader, branch, lender))
      .catch((error: unknown) => {
        visit.request.signal.throwIfAborted();
        answer.fail('documents', error, { resource: lender.resource.name });
        return [];
      }),
  );
  return (await Promise.all(lent)).flat();
}
