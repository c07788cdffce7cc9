import { Fragment, type ReactNode, useState } from 'react';
import type { SimpleAction } from '../../../src/ui-contract';
import { AssignedValue, toAfter } from '../actions/assigned-value';
import type { Entries } from '../actions/form-entries';
import { FormInput } from '../actions/form-input';
import { useResources } from '../api/queries';
import type { Resource } from '../api/types';
import { findProperty } from '../values/properties';
import { askedBy, toFormField } from './holders';
import { useActionWords } from './words';

interface Props {
  readonly resource: Resource;
  readonly action: SimpleAction;
}

/** What an action does, in a sentence or two. */
export function Sentence({ resource, action }: Props): ReactNode {
  const words = useActionWords(resource, action);
  const resources = useResources();
  const { set } = action;
  const where = words.where(action.when);
  return (
    <>
      {where ? `Where ${where}, it sets ` : 'It sets '}
      {set.length === 0 && 'nothing yet'}
      {set.map((assignment, index) => {
        const { field, value } = assignment;
        return (
          <Fragment key={field}>
            {index > 0 && (index === set.length - 1 ? ' and ' : ', ')}
            <strong>{words.field(field)}</strong> {toAfter(words.field(field))}{' '}
            {value === undefined ? (
              words.source(assignment, action)
            ) : (
              <AssignedValue found={findProperty(resources, resource, [field])} value={value} />
            )}
          </Fragment>
        );
      })}
      . {words.approval(action)}
    </>
  );
}

/** The form as staff will see it. What is typed into it goes nowhere. */
export function FormPreview({ resource, action }: Props): ReactNode {
  const resources = useResources();
  const [entries, setEntries] = useState<Entries>(new Map());
  const { form = [], label, description } = action;
  return (
    <section className="card action-fields" aria-label="Preview of the form">
      <strong>{label?.trim() || 'New action'}</strong>
      {description && <span>{description}</span>}
      {form.map((question) => {
        const field = toFormField(question, askedBy(question, action, resource, resources));
        const id = `${field.name} ${field.type}`;
        return (
          <FormInput
            key={id}
            field={field}
            of={{ resource: resource.name, action: action.name }}
            entry={entries.get(id) ?? null}
            error={undefined}
            onChange={(entry) => setEntries(new Map(entries).set(id, entry))}
          />
        );
      })}
      <span className="dim">
        {form.length > 0 ? 'Staff' : 'It has no questions. Staff confirm it, and'} can give a reason too.
      </span>
    </section>
  );
}
