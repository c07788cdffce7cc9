import { IconCalendar, IconX } from '@tabler/icons-react';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { type FilterCondition, isGroup, type Operator, OPERATORS, propertyName } from '../../../src/ui-contract';
import { useResources, useSegments } from '../api/queries';
import type { Resource } from '../api/types';
import { Dropdown } from '../kit/dropdown';
import { OptionList } from '../kit/option-list';
import { useTimeZone } from '../session/time-zone';
import { type Found, labelOf } from '../values/properties';
import { PropertyIcon } from '../values/property-icon';
import { ConditionPicker } from './condition-picker';
import { RecordNames } from './record-picker';
import { conditionOn, inShownUnit, justMade, operatorsOf, subjectOf, valueType } from './subject';
import { plainValues, ValueEditor } from './value-editor';
import { joinValues, operatorWords, valueWords } from './words';

interface Props {
  readonly resource: Resource;
  readonly condition: FilterCondition;
  /** Given nothing, it removes the condition. */
  readonly onChange: (condition: FilterCondition | undefined) => void;
  /** Further parts, before the one that removes it. */
  readonly children?: ReactNode;
}

function ChosenValues({ found, condition }: { readonly found: Found; readonly condition: FilterCondition }): ReactNode {
  const zone = useTimeZone();
  const segments = useSegments().data;
  const { operator, values } = condition;
  const plain = plainValues(condition);
  if (values.length < Math.max(1, OPERATORS[operator].min)) return <span className="dim">Choose…</span>;
  if (OPERATORS[operator].values === 'segments') {
    return joinValues(
      operator,
      plain.map((name) => segments?.find((segment) => segment.name === name)?.label ?? name),
    );
  }
  if (found.kind === 'relation' && plain.length === values.length)
    return <RecordNames resource={found.target} chosen={plain} />;
  return joinValues(
    operator,
    values.map((value) => valueWords(value, condition, found, zone)),
  );
}

export function RemoveButton({ label, onClick }: { readonly label: string; readonly onClick: () => void }): ReactNode {
  return (
    <button type="button" className="chip-part chip-remove" aria-label={label} onClick={onClick}>
      <IconX />
    </button>
  );
}

/** One condition, read as a sentence. Each of its parts opens a picker. */
export function ConditionChip({ resource, condition, onChange, children }: Props): ReactNode {
  const subject = subjectOf(useResources(), resource, condition);
  const chip = useRef<HTMLDivElement>(null);
  const [editing, setEditing] = useState(false);
  useEffect(() => {
    if (!justMade.delete(condition)) return;
    // Where the focus comes back to when the values close.
    const value = chip.current?.querySelector<HTMLElement>('.chip-value');
    (value ?? chip.current?.querySelector<HTMLElement>('.chip-operator'))?.focus();
    value?.click();
  }, [condition]);

  const name = subject ? labelOf(subject.found) : propertyName(condition.property);
  const remove = <RemoveButton label={`Remove the filter on ${name}`} onClick={() => onChange(undefined)} />;
  if (!subject) {
    return (
      <div className="chip" role="group" aria-label={name}>
        <span className="chip-part" data-tone="red">
          {name} is not a property
        </span>
        {remove}
      </div>
    );
  }
  const { found } = subject;
  const { operator, values } = condition;
  const shown = inShownUnit(condition, found);
  const switchTo = (next: Operator): void => {
    const changed = conditionOn(subject, next, condition);
    if (changed.values.length < Math.max(1, OPERATORS[next].min)) justMade.add(changed);
    onChange(changed);
  };
  return (
    <div className="chip" role="group" aria-label={name} ref={chip}>
      <Dropdown
        className="chip-part"
        width={280}
        label={
          <>
            <PropertyIcon found={found} />
            <span className="clip">{name}</span>
          </>
        }
      >
        {(close) => (
          <ConditionPicker
            resource={resource}
            onPick={(next) => {
              close();
              onChange(next);
            }}
          />
        )}
      </Dropdown>
      <Dropdown className="chip-part chip-operator" width={210} label={operatorWords(operator, found, values.length)}>
        {(close) => (
          <OptionList
            placeholder="Operator"
            options={operatorsOf(found).map((next) => ({
              id: next,
              label: operatorWords(next, found),
              checked: next === operator,
              onPick() {
                close();
                switchTo(next);
              },
            }))}
          />
        )}
      </Dropdown>
      {OPERATORS[operator].max > 0 && !values.some(isGroup) && (
        <Dropdown
          className="chip-part chip-value"
          width={valueType(found) === 'timestamp' || found.kind === 'relation' ? 300 : 240}
          opened={editing}
          onOpenChange={setEditing}
          label={
            <span className="clip">
              <ChosenValues found={found} condition={condition} />
            </span>
          }
        >
          {(close) => (
            <>
              <ValueEditor
                key={operator}
                found={found}
                condition={shown}
                onChange={(next) => onChange({ ...shown, values: next })}
                onDone={close}
              />
              {OPERATORS[operator].values === 'periods' && (
                <div className="panel-footer">
                  <button
                    type="button"
                    className="quiet"
                    onClick={() => {
                      close();
                      switchTo(operator === 'within' ? 'between' : 'not_between');
                    }}
                  >
                    <IconCalendar />
                    Pick dates
                  </button>
                </div>
              )}
            </>
          )}
        </Dropdown>
      )}
      {children}
      {remove}
    </div>
  );
}
