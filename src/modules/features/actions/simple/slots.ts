import type { Field, Resource } from '../../../../catalog/model.js';
import type { ResolveContext } from '../../../../catalog/resolve/context.js';
import { findProperty } from '../../../../catalog/resolve/properties.js';
import { invalidValue } from '../../../../catalog/resolve/values.js';
import type { Format } from '../../../../query/formats.js';
import { isDocumentFormat } from '../../../../query/is-document.js';
import { type Problem, quote } from '../../../../query/problem.js';
import { keyParts } from '../../../core/reader/planning/record-keys.js';
import { clearable, type Reference, referencesOf, whyReadOnly } from '../../../core/writer/values/editable.js';
import { isMaskedValue } from '../../../core/writer/values/given-values.js';
import { toCell } from '../../../core/writer/values/to-cell.js';
import type { Assignment } from '../define/action-schemas.js';
import { sharedFormat } from './shared-format.js';

/** The field or the to-one relation that an assignment fills. */
export type Slot = { readonly name: string; readonly columns: readonly Field[] } & (
  | { readonly field: Field; readonly format: Format | undefined; readonly reference?: undefined }
  | { readonly reference: Reference; readonly field?: undefined; readonly format?: undefined }
);

function cannotSet(name: string, why: string): Problem {
  return invalidValue(`${quote(name)} cannot be set: ${why}.`, undefined);
}

export function findSlot(name: string, resource: Resource, context: ResolveContext): Slot {
  const member = findProperty(resource, [name], context);
  const reference = referencesOf(resource, context.catalog).find(
    ({ relation }) => member.kind === 'relation' && relation === member.relation,
  );
  if (reference) {
    const reasons = reference.from.map((field) => whyReadOnly(resource, field, 'update'));
    // A part that cannot change, such as a tenant's id, leaves the other parts free to.
    if (reasons[0] && !reasons.includes(undefined)) throw cannotSet(name, reasons[0]);
    return { name, reference, columns: reference.from.filter((_, index) => !reasons[index]) };
  }
  if (member.kind !== 'subject')
    throw cannotSet(name, member.kind === 'relation' ? 'the link is kept in another table' : 'it is computed');
  const { field } = member.subject;
  const why = whyReadOnly(resource, field, 'update');
  if (why) throw cannotSet(name, why);
  return { name, field, format: sharedFormat(field, resource, context), columns: [field] };
}

function checkConstant(slot: Slot, value: Exclude<Assignment['value'], undefined>, resource: Resource): void {
  const refuse = (why: string): never => {
    throw invalidValue(`${quote(slot.name)} ${why}.`, undefined);
  };
  if (value === null) {
    if (!clearable(slot.columns).every(({ nullable }) => nullable)) refuse('cannot be empty');
  } else if (isMaskedValue(value)) refuse('cannot be set to a masked value');
  else if (slot.field) toCell(resource, slot.field, value, 'UTC');
  else if (!keyParts(slot.reference.target, String(value)))
    refuse(`takes the key of a record of ${quote(slot.reference.target.name)}, not ${quote(String(value))}`);
}

/** Refuses a source of values that does not suit the slot. An answer's type is checked with its question. */
export function checkSource(slot: Slot, { value, user, now }: Assignment, resource: Resource): void {
  const { name, field, reference } = slot;
  const format = resource.presentation.formats.get(name);
  const cannotHold = (what: string): never => {
    throw invalidValue(`${quote(name)} cannot hold ${what}.`, undefined);
  };
  if (value !== null && (field?.type === 'json' || field?.type === 'array' || isDocumentFormat(format)))
    throw invalidValue(`${quote(name)} holds a list, JSON or a file, so an action can only empty it.`, undefined);
  if (value !== undefined) checkConstant(slot, value, resource);
  if (now && field?.type !== 'timestamp' && field?.type !== 'date') cannotHold('the date or the time');
  const [holder] = field ? [field] : reference.target.key;
  if (user === 'email' && holder?.type !== 'text') cannotHold('an email address');
  if (user === 'role' && holder?.type !== 'text' && holder?.type !== 'enum') cannotHold("a role's name");
  if (user === 'id' && holder?.type !== 'text' && holder?.type !== 'uuid') cannotHold("a user's id, which is a UUID");
}
