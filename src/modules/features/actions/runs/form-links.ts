import type { Resource } from '../../../../catalog/model.js';
import { labelFieldOf } from '../../../../catalog/resolve/columns.js';
import { scopeOf } from '../../../../catalog/resolve/rules.js';
import type { Session } from '../../../../db/database.js';
import type { Value } from '../../../../query/exact-json.js';
import { findRows } from '../../../../stores/postgres/write/find-rows.js';
import type { Visit } from '../../../core/access/gate.js';
import { problemOf } from '../../../core/writer/fault.js';
import { keyParts } from '../../../core/writer/record-keys.js';
import { unknownRelated } from '../../../core/writer/references.js';
import { shownValue } from '../../../core/writer/to-cell.js';
import { rowsInScope } from '../../../core/writer/write-context.js';
import type { Form, Input } from '../define/form.js';

export interface RecordLink {
  readonly key: string;
  readonly label: Value;
}

/** Opens the scopes of the resources that a form refers to. Call it before holding a connection. */
export async function prepareLinks(visit: Visit, form: Form = {}): Promise<void> {
  for (const field of Object.values(form)) {
    const target = field.type === 'record' && visit.context.catalog.resources.get(field.resource);
    if (target) await rowsInScope({ visit, context: visit.context }, target);
  }
}

/** The label of each record that the caller can see. */
export async function labelsOf(
  session: Session,
  { context }: Visit,
  resource: Resource | undefined,
  keys: readonly string[],
): Promise<Map<string, Value>> {
  if (!resource || !context.policy.canRead(resource) || resource.key.length === 0) return new Map();
  const field = labelFieldOf(resource, context);
  const tuples = keys.map((key) => keyParts(resource, key) ?? []);
  const found = await findRows(session, { resource, where: scopeOf(resource, context), tuples }, field ? [field] : []);
  return new Map(
    keys.flatMap((key, index) => {
      const image = found[index]?.[0];
      return image ? [[key, field ? shownValue(field, image.values.get(field)) : image.key.join(', ')] as const] : [];
    }),
  );
}

/** The records that an input names, by field. Null for one that the caller cannot see. */
export async function linksOf(
  session: Session,
  visit: Visit,
  form: Form | undefined,
  input: Input,
): Promise<Record<string, RecordLink | null>> {
  const links: Record<string, RecordLink | null> = {};
  for (const [name, field] of Object.entries(form ?? {})) {
    const key = input[name];
    if (field.type !== 'record' || typeof key !== 'string') continue;
    const label = (await labelsOf(session, visit, visit.context.catalog.resources.get(field.resource), [key])).get(key);
    links[name] = label === undefined ? null : { key, label };
  }
  return links;
}

export async function requireLinks(
  session: Session,
  visit: Visit,
  form: Form | undefined,
  input: Input,
): Promise<void> {
  const lost = Object.entries(await linksOf(session, visit, form, input)).filter(([, link]) => !link);
  if (lost.length > 0) throw problemOf(lost.map(([name]) => ({ ...unknownRelated(name), part: 'input' })));
}
