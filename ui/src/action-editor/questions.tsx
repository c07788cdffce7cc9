import { Checkbox, NativeSelect, Textarea, TextInput } from '@mantine/core';
import { IconPlus } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { AnswerType, Question } from '../../../src/ui-contract';
import { withStored } from '../actions/assigned-value';
import { useResources } from '../api/queries';
import type { Resource } from '../api/types';
import { SortableArea } from '../sortable/sortable-area';
import { SortableList } from '../sortable/sortable-list';
import { choiceLabel } from '../values/choice';
import { labelOf } from '../values/properties';
import { type Editing, newQuestion } from './draft';
import { type Asked, askedBy, offeredBy, questionLabel } from './holders';
import { NumberInput } from './typed-input';

const TYPES: Readonly<Record<AnswerType, string>> = {
  text: 'Short text',
  long_text: 'Long text',
  integer: 'Whole number',
  decimal: 'Number',
  boolean: 'Yes or no',
  date: 'Date',
  choice: 'One of a list',
  record: 'A record',
};

interface Props {
  readonly question: Question;
  readonly asked: Asked;
  readonly onChange: (parts: Partial<Question>) => void;
}

/** Some of the field's own values or, for a field that has none, any that the user lists. */
function Choices({ question: { choices }, asked: { found }, onChange }: Props): ReactNode {
  const field = found?.kind === 'field' ? found.field : undefined;
  const offered = offeredBy(found);
  if (!offered) {
    return (
      <Textarea
        className="field-input growing wide"
        label="Choices, one on each line"
        rows={3}
        value={choices?.join('\n') ?? ''}
        onChange={({ target }) => onChange({ choices: target.value.split('\n') })}
      />
    );
  }
  const all = [...new Set([...offered, ...(choices ?? [])])];
  const pick = (picked: readonly string[]): void =>
    onChange({ choices: all.filter((value) => picked.includes(value)) });
  return (
    <Checkbox.Group className="wide" label="Choices" value={choices ?? offered} onChange={pick}>
      <div className="ticks">
        {all.map((value) => (
          <Checkbox key={value} value={value} label={withStored(choiceLabel(value, field?.format), value)} />
        ))}
      </div>
    </Checkbox.Group>
  );
}

function QuestionFields(props: Props): ReactNode {
  const {
    question,
    asked: { type, types, found, unit },
    onChange,
  } = props;
  const retype = (next: AnswerType): void =>
    onChange({
      type: next === types[0] ? undefined : next,
      choices: next === 'choice' ? (offeredBy(found) ?? []) : undefined,
      min: undefined,
      max: undefined,
    });
  return (
    <div className="question" role="group" aria-label={`Question ${questionLabel(question)}`}>
      <TextInput
        className="field-input"
        label="Question"
        maxLength={100}
        value={question.label ?? ''}
        onChange={({ target }) => onChange({ label: target.value })}
      />
      <NativeSelect
        className="field-input"
        label="Kind of answer"
        data={[...new Set([...types, type])].map((value) => ({ value, label: TYPES[value] }))}
        value={type}
        onChange={({ target }) => retype(target.value as AnswerType)}
      />
      {type === 'choice' && <Choices {...props} />}
      {(type === 'integer' || type === 'decimal') &&
        (['min', 'max'] as const).map((bound) => (
          <NumberInput
            key={`${type} ${bound}`}
            label={bound === 'min' ? 'At least' : 'At most'}
            unit={unit?.includes(' ') ? undefined : unit}
            value={question[bound]}
            onChange={(value) => onChange({ [bound]: value })}
          />
        ))}
      <TextInput
        className="field-input wide"
        label="Help"
        maxLength={1000}
        value={question.help ?? ''}
        onChange={({ target }) => onChange({ help: target.value })}
      />
      {type !== 'boolean' && (
        <Checkbox
          className="wide"
          label="Needs an answer"
          description={!question.required && found && `Without one, ${labelOf(found)} stays as it is.`}
          checked={question.required ?? false}
          onChange={({ target }) => onChange({ required: target.checked || undefined })}
        />
      )}
    </div>
  );
}

/** The form's questions, in order. Taking one out takes out what its answer sets. */
export function Questions({ resource, action, onChange }: Editing & { readonly resource: Resource }): ReactNode {
  const resources = useResources();
  const { form = [], set } = action;
  const keep = (next: Question[]): void =>
    onChange({ form: next, set: set.filter(({ answer }) => !answer || next.some(({ name }) => name === answer)) });
  return (
    <>
      {form.length > 0 && (
        <SortableArea>
          <SortableList label="Questions" items={form} onChange={keep}>
            {(question, index) => {
              const asked = askedBy(question, action, resource, resources);
              const change = (parts: Partial<Question>): void => keep(form.with(index, { ...question, ...parts }));
              return {
                label: questionLabel(question),
                content: (
                  <span className="clip grow">
                    {asked.found ? `Sets ${labelOf(asked.found)}` : 'For the approver and the audit log'}
                  </span>
                ),
                below: <QuestionFields key={question.name} question={question} asked={asked} onChange={change} />,
              };
            }}
          </SortableList>
        </SortableArea>
      )}
      <div>
        <button type="button" className="quiet" onClick={() => keep([...form, newQuestion(action, 'Details')])}>
          <IconPlus />
          Ask something that sets no field
        </button>
      </div>
    </>
  );
}
