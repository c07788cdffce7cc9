import { Checkbox, NativeSelect, Radio, TextInput } from '@mantine/core';
import type { ReactNode } from 'react';
import type { SimpleAction } from '../../../src/ui-contract';
import { useResources } from '../api/queries';
import type { Resource } from '../api/types';
import { FilterBuilder } from '../filters/filter-builder';
import { NO_FILTER } from '../filters/tree';
import { formatDuration } from '../values/times';
import type { Editing } from './draft';
import { askedBy, toFormField } from './holders';
import { NumberInput } from './typed-input';

type Rule = NonNullable<SimpleAction['approval']>;

const USUAL_HOURS = 72;
const HOURS = [1, 8, 24, USUAL_HOURS, 168];

interface Props extends Editing {
  readonly resource: Resource;
}

function Triggers({
  resource,
  action,
  rule,
  onRule,
}: Props & { readonly rule: Rule; readonly onRule: (parts: Rule) => void }): ReactNode {
  const resources = useResources();
  const { answer, when = NO_FILTER } = rule;
  const numbers = (action.form ?? []).flatMap((question) => {
    const { type, label } = toFormField(question, askedBy(question, action, resource, resources));
    return type === 'integer' || type === 'decimal' ? { value: question.name, label } : [];
  });
  const isLost = answer && !numbers.some(({ value }) => value === answer.name);
  return (
    <>
      <div className="card" role="group" aria-label="Records that need approval">
        <div className="dim">If any of the records meets this:</div>
        <FilterBuilder resource={resource} value={when} onChange={(next) => onRule({ when: next })} />
      </div>
      {(numbers.length > 0 || answer) && (
        <Checkbox
          label="Or if an answer is over a number"
          checked={answer !== undefined}
          onChange={({ target }) =>
            onRule({ when, answer: target.checked ? { name: numbers[0]?.value ?? '', over: '' } : undefined })
          }
        />
      )}
      {answer && (
        <div className="question">
          <NativeSelect
            className="field-input"
            label="The answer to"
            data={isLost ? [{ value: answer.name, label: 'Choose…' }, ...numbers] : numbers}
            value={answer.name}
            onChange={({ target }) => onRule({ answer: { ...answer, name: target.value } })}
          />
          <NumberInput
            label="Is over"
            value={answer.over}
            onChange={(over = '') => onRule({ answer: { ...answer, over } })}
          />
        </div>
      )}
    </>
  );
}

export function ApprovalFields(props: Props): ReactNode {
  const {
    action: { approval },
    onChange,
  } = props;
  const mode = !approval ? 'never' : (approval.when ?? approval.answer) ? 'sometimes' : 'always';
  const onRule = (parts: Rule): void => onChange({ approval: { ...approval, ...parts } });
  const choose = (next: string): void => {
    if (next === 'never') onChange({ approval: undefined });
    else onRule({ when: next === 'sometimes' ? NO_FILTER : undefined, answer: undefined });
  };
  const hours = approval?.expires_in_hours ?? USUAL_HOURS;
  return (
    <>
      <Radio.Group label="A colleague has to approve it" value={mode} onChange={choose}>
        <div className="ticks">
          <Radio value="never" label="Never" />
          <Radio value="always" label="Always" />
          <Radio value="sometimes" label="Sometimes" />
        </div>
      </Radio.Group>
      {approval && mode === 'sometimes' && <Triggers {...props} rule={approval} onRule={onRule} />}
      {approval && (
        <div className="question">
          <TextInput
            className="field-input"
            label="The rule in a few words"
            placeholder="Optional"
            maxLength={1000}
            value={approval.description ?? ''}
            onChange={({ target }) => onRule({ description: target.value })}
          />
          <NativeSelect
            className="field-input"
            label="A request expires after"
            data={[...new Set([...HOURS, hours])].map((one) => ({
              value: String(one),
              label: formatDuration(one * 3600),
            }))}
            value={hours}
            onChange={({ target }) => onRule({ expires_in_hours: Number(target.value) })}
          />
        </div>
      )}
    </>
  );
}
