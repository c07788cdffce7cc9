import type { Resource } from '../../../catalog/model.js';
import type { Column } from '../../../catalog/resolve/columns.js';
import type { ResolveContext } from '../../../catalog/resolve/context.js';
import { layoutText, resourceLabel } from '../../../catalog/resolve/layouts.js';
import { fieldOperand } from '../../../catalog/resolve/predicate.js';
import { memberOf } from '../../../catalog/resolve/properties.js';
import { type Property, propertyName } from '../../../query/ast.js';
import { loggedEventOf } from '../audit/wording/logged-event.js';
import type { Labels } from '../audit/wording/phrases.js';
import { sentenceOf } from '../audit/wording/sentence.js';
import type { Value } from '../../../query/exact-json.js';
import { isAuditLog } from '../audit/audit-resource.js';
import type { StreamRows } from './row-stream.js';

const SENTENCE = 'sentence';
const SOURCES = 'action actor credential_kind credential_name resource keys before after details'.split(' ');

/** A column that only an export has, and that is worked out from fields that are read with it. */
export interface DerivedColumn {
  /** What to read in place of the fields that were asked for. */
  readonly fields: readonly Property[];
  /** The rows as they were asked for. */
  readonly over: (rows: StreamRows) => StreamRows;
}

function labelsOf(name: string | undefined, context: ResolveContext): Labels | undefined {
  const { catalog, policy } = context;
  const resource = catalog.resources.get(name ?? '');
  if (!resource || !policy.canRead(resource)) return undefined;
  const labelled = (members: Resource['fields' | 'relations']): { name: string; label: string }[] =>
    [...members].map(([one, { label }]) => ({
      name: one,
      label: layoutText(resource, one, 'label', context) ?? label,
    }));
  return {
    label: resourceLabel(resource, context),
    fields: labelled(resource.fields),
    relations: labelled(resource.relations),
  };
}

/** An export of the audit log may ask for `sentence`: each event in the words of the Audit screen. */
export function sentenceColumn(
  resource: Resource,
  fields: readonly Property[] | undefined,
  context: ResolveContext,
): DerivedColumn | undefined {
  const asked = [...new Set(fields?.map(propertyName))];
  const text = resource.fields.get('action');
  if (!fields || !text || !isAuditLog(resource) || !asked.includes(SENTENCE)) return undefined;
  const sentence: Column = { name: SENTENCE, kind: 'value', operand: fieldOperand(text), masked: false };
  // The sentence is made from the values as the caller gets them, so it says nothing that their role hides.
  const sources = SOURCES.filter((name) => memberOf(resource, name, context)).map((name) => [name]);
  const over = (rows: StreamRows): StreamRows => {
    const names = rows.columns.map(({ name }) => name);
    const places = asked.map((name) => names.indexOf(name));
    const word = (row: readonly Value[]): string => {
      const event = loggedEventOf('', Object.fromEntries(names.map((name, at) => [name, row[at]])));
      return sentenceOf(event, labelsOf(event.resource, context));
    };
    return {
      resource,
      title: rows.title,
      timeZone: rows.timeZone,
      listName: rows.listName,
      columns: places.map((at) => rows.columns[at] ?? sentence),
      hasLines: false,
      async *values(cap) {
        for await (const batch of rows.values(cap)) {
          yield batch.map((row) => places.map((at) => (at < 0 ? word(row) : (row[at] ?? null))));
        }
      },
      lines() {
        throw new Error('A sentence cannot be written as a line.');
      },
    };
  };
  return { fields: [...fields.filter((field) => propertyName(field) !== SENTENCE), ...sources], over };
}
