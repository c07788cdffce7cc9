import type { Field, Relation, Resource } from '../../../catalog/model.js';
import type { ResolveContext } from '../../../catalog/resolve/context.js';
import { isRequired, referencesOf, whyReadOnly } from '../../core/writer/values/editable.js';
import type { FieldDescription, RelationDescription } from './resource-schemas.js';

type FormFacts = Pick<FieldDescription, 'creatable' | 'editable' | 'required' | 'max_length' | 'precision' | 'scale'>;

export const NOT_IN_FORMS: FormFacts = { creatable: false, editable: false, required: false };

/** What a form needs to know of each field. Whether the caller may save it at all is the resource's `can`. */
export function formFacts(resource: Resource, { catalog, policy }: ResolveContext): (field: Field) => FormFacts {
  const closed = referencesOf(resource, catalog).flatMap(({ target, from }) => (policy.canRead(target) ? [] : from));
  return (field) => {
    if (resource.readOnly || field.source.kind !== 'column' || closed.includes(field)) return NOT_IN_FORMS;
    // With a transformer, the column's size says nothing about what may be typed.
    const { length, precision, scale } = (!field.transform && field.source.size) || {};
    return {
      creatable: !whyReadOnly(resource, field, 'create'),
      editable: !whyReadOnly(resource, field, 'update'),
      required: isRequired(resource, field),
      max_length: length,
      precision,
      scale,
    };
  };
}

export function holderOf({ owning, through }: Relation): RelationDescription['held_by'] {
  return through ? 'join_table' : owning ? 'self' : 'target';
}
