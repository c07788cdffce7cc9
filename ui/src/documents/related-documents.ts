import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { decodeKey, type Filter, type FilterGroup } from '../../../src/ui-contract';
import { api, resourceUrl } from '../api/client';
import { withCuts } from '../api/left-out';
import type { Resources } from '../api/queries';
import type { Page, Relation, Resource } from '../api/types';
import { type Document, type DocumentField, documentsIn, isDocumentField } from './document';

const MOST_RECORDS = 20;

/** Fields of one resource whose documents are shown on the records that one of its relations leads to. */
interface Lender {
  readonly resource: Resource;
  readonly relation: Relation;
  readonly fields: readonly DocumentField[];
}

const known = new WeakMap<Resources, readonly Lender[]>();

export function lendersTo({ name }: Resource, resources: Resources): Lender[] {
  const all =
    known.get(resources) ??
    [...resources.values()].flatMap((resource) => {
      const documents = resource.fields.filter(isDocumentField);
      return resource.relations.flatMap((relation) => {
        const fields = documents.filter(({ format }) => format.shown_on?.includes(relation.name));
        return fields.length > 0 ? { resource, relation, fields } : [];
      });
    });
  known.set(resources, all);
  return all.filter(({ relation }) => relation.target === name);
}

const allOf = (expressions: readonly Filter[]): FilterGroup => ({ conditional: 'and', expressions });

/** The filter for the rows whose relation leads to the record with this key. */
function leadingTo({ name, kind }: Relation, target: Resource, key: string): FilterGroup {
  const parts = decodeKey(key) ?? [];
  const isRecord = (...path: string[]): FilterGroup =>
    allOf(target.key.map((field, at) => ({ property: [...path, field], operator: 'eq', values: [parts[at] ?? ''] })));
  return kind === 'one' ? isRecord(name) : allOf([{ property: [name], operator: 'some', values: [isRecord()] }]);
}

async function fetchLent(lender: Lender, target: Resource, key: string, signal: AbortSignal): Promise<Document[]> {
  const { resource, relation, fields } = lender;
  const isHeld = fields.map(({ name }): Filter => ({ property: [name], operator: 'exist', values: [] }));
  const body = {
    filter_group: allOf([leadingTo(relation, target, key), { conditional: 'or', expressions: isHeld }]),
    fields: fields.flatMap(({ name, format }) => [name, format.name_field ?? []].flat()).map((name) => [name]),
    pagination: { per_page: MOST_RECORDS },
    previews: 'bytes',
  };
  const { data } = await api<Page>('POST', `${resourceUrl(resource.name)}/query`, { body, signal });
  return data.flatMap((row) => documentsIn(resource, fields, { key: row.key, values: withCuts(row) }));
}

/** The documents of other records that a record's page shows. */
export function useRelatedDocuments(resource: Resource, key: string, resources: Resources): UseQueryResult<Document[]> {
  const lenders = lendersTo(resource, resources);
  return useQuery({
    queryKey: ['data', resource.name, 'documents', key],
    queryFn: async ({ signal }) =>
      (await Promise.all(lenders.map((lender) => fetchLent(lender, resource, key, signal)))).flat(),
    enabled: lenders.length > 0,
  });
}
