import { secretPathsOf } from '../../../catalog/conventions.js';
import type { Field, Resource } from '../../../catalog/model.js';
import { findProperty, type Member } from '../../../catalog/resolve/properties.js';
import type { RowImage } from '../../../catalog/row-image.js';
import { withoutSecrets } from '../../../catalog/secret-paths.js';
import type { Value } from '../../../query/exact-json.js';
import { Problem, quote } from '../../../query/problem.js';
import type { Cell } from '../../../stores/postgres/write/cells.js';
import { maskField, shownValue } from '../reader/presenting/present.js';
import { keepFileFacts, storedFor } from './attachments.js';
import { isSame } from './values/compare.js';
import { lockedField, type Reference, whyReadOnly } from './values/editable.js';
import { collect, type Fault } from './values/fault.js';
import { isMaskedValue, relatedKey, type Values } from './values/given-values.js';
import { toCell } from './values/to-cell.js';
import type { WriteContext } from './write-context.js';

/** One row's values on their way to the database. */
export interface RowDraft {
  /** Absent for a new record. */
  readonly before?: RowImage;
  /** Only the fields whose value changes. */
  readonly cells: Map<Field, Cell>;
  /** Relations set by the related record's key, which `resolveReferences` turns into cells. */
  readonly related: Map<Reference, string | null>;
  /** The name in the request that set a field, where it is not the field's own. */
  readonly setBy: Map<Field, string>;
  /** What a new record was given for locked fields. It is not written, and has to be what the record gets anyway. */
  readonly expected: Map<Field, Value>;
  readonly faults: Fault[];
}

export function readOnlyField(name: string, why: string): Problem {
  return new Problem(400, 'read_only_field', `${quote(name)} cannot be set: ${why}.`);
}

export function referenceOf(member: Member, references: readonly Reference[]): Reference | undefined {
  return member.kind === 'relation' ? references.find(({ relation }) => relation === member.relation) : undefined;
}

/** Takes a value for a locked field, as long as it changes nothing. `name` is what the request called the field. */
export function keepLocked(draft: RowDraft, name: string, field: Field, value: Value): void {
  const hasDefault = field.source.kind === 'column' && field.source.hasDefault;
  if (draft.before || (value !== null && !hasDefault)) throw lockedField(name);
  draft.expected.set(field, value);
  draft.setBy.set(field, name);
}

function setField({ context }: WriteContext, resource: Resource, draft: RowDraft, field: Field, value: Value): void {
  const { before } = draft;
  const held = before?.values.has(field) ? shownValue(field, before.values.get(field)) : undefined;
  if (isMaskedValue(value)) {
    // A form or an imported file may send back the masked value that it was shown. That means "no change".
    if (held !== undefined && maskField(field, held) === value) return;
    throw new Problem(400, 'masked_value', `${quote(field.name)} was given a masked value.`, {
      hint: 'Give the whole value, or leave the field out.',
    });
  }
  const why = whyReadOnly(resource, field, before ? 'update' : 'create');
  // Sending a read-only field's current value is accepted only if the field is visible. Otherwise a caller could test
  // guesses at a masked value.
  const isOpen = context.policy.visibility(resource, field.name) === 'visible';
  if (why && isOpen && held !== undefined && isSame(field, held, value)) return;
  if (why) throw readOnlyField(field.name, why);
  if (secretPathsOf(field) && !isSame(field, withoutSecrets(field, value), value))
    throw readOnlyField(field.name, 'the value has a key that is kept secret');

  const zone = context.timeZone;
  const meant = field.type === 'timestamp' && !field.transform ? toCell(resource, field, value, zone) : value;
  // For the same reason, a masked field counts as changed whatever it is given.
  if (isOpen && held !== undefined && isSame(field, held, meant)) return;
  if (context.policy.isLocked?.(resource, field.name)) keepLocked(draft, field.name, field, meant);
  else draft.cells.set(field, toCell(resource, field, value, zone));
}

/** Checks every value against the catalog, as the caller sees it. */
export function draftOf(
  write: WriteContext,
  resource: Resource,
  references: readonly Reference[],
  values: Values,
  before?: RowImage,
): RowDraft {
  const draft: RowDraft = {
    before,
    cells: new Map(),
    related: new Map(),
    setBy: new Map(),
    expected: new Map(),
    faults: [],
  };
  for (const [name, value] of Object.entries(values)) {
    collect(draft.faults, name, 'values', () => {
      const member = findProperty(resource, [name], write.context);
      const reference = referenceOf(member, references);
      if (reference) draft.related.set(reference, relatedKey(name, value));
      else if (member.kind === 'subject') {
        const { field } = member.subject;
        setField(write, resource, draft, field, storedFor(write, resource, draft, field, value));
      } else
        throw readOnlyField(
          name,
          member.kind === 'relation' ? 'link and unlink its records instead' : 'it is computed',
        );
    });
  }
  keepFileFacts(write, resource, draft, values);
  return draft;
}
