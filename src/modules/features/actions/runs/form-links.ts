import type { Value } from '../../../../query/exact-json.js';
import type { Visit } from '../../../core/access/gate.js';
import type { Labeller } from '../../../core/targets/action-targets.js';
import { problemOf, unknownRelated } from '../../../core/writer/values/fault.js';
import { rowsInScope } from '../../../core/writer/values/write-scope.js';
import type { Form, Input } from '../define/form.js';

export interface RecordLink {
  readonly key: string;
  readonly label: Value;
}

/** Settles the scopes of the resources that a form's `record` fields refer to. Call it before holding a connection. */
export async function prepareLinks(visit: Visit, form: Form = {}): Promise<void> {
  for (const field of Object.values(form)) {
    const target = field.type === 'record' && visit.context.catalog.resources.get(field.resource);
    if (target) await rowsInScope({ visit, context: visit.context }, target);
  }
}

/** The records that an input names, by field. Null for one that the caller cannot see. */
export async function linksOf(
  labeller: Labeller,
  visit: Visit,
  form: Form | undefined,
  input: Input,
): Promise<Record<string, RecordLink | null>> {
  const links: Record<string, RecordLink | null> = {};
  for (const [name, field] of Object.entries(form ?? {})) {
    const key = input[name];
    if (field.type !== 'record' || typeof key !== 'string') continue;
    const label = (await labeller.labels(visit.context.catalog.resources.get(field.resource), [key])).get(key);
    links[name] = label === undefined ? null : { key, label };
  }
  return links;
}

export async function requireLinks(
  labeller: Labeller,
  visit: Visit,
  form: Form | undefined,
  input: Input,
): Promise<void> {
  const lost = Object.entries(await linksOf(labeller, visit, form, input)).filter(([, link]) => !link);
  if (lost.length > 0) throw problemOf(lost.map(([name]) => ({ ...unknownRelated(name), part: 'input' })));
}
