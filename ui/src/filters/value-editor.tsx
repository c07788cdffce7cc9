import { createContext, type ReactNode, use, useState } from 'react';
import {
  type FilterCondition,
  type FilterValue,
  isUserAttribute,
  OPERATORS,
  scalingCurrency,
  storedUnitOf,
} from '../../../src/ui-contract';
import { useSegments } from '../api/queries';
import { matching, type Option, OptionList } from '../kit/option-list';
import { Choice, choiceLabel, choicesOf } from '../values/choice';
import type { Found } from '../values/properties';
import { useSuggestions } from '../values/suggestions';
import { RecordPicker } from './record-picker';
import { convertedBy, filterUnitOf, valueType } from './subject';
import { ValueInputs } from './value-inputs';
import { periodLabel } from './words';

/** The user's attributes that a value may stand for. With none, the choice is not offered. */
export const UserAttributes = createContext<readonly string[]>([]);

interface Props {
  readonly found: Found;
  readonly condition: FilterCondition;
  readonly onChange: (values: readonly FilterValue[]) => void;
  readonly onDone: () => void;
}

const PERIODS = [
  'today',
  'yesterday',
  'last_24_hours',
  'last_7_days',
  'last_30_days',
  'next_7_days',
  'next_30_days',
  ...['week', 'month', 'quarter', 'year'].flatMap((unit) => [`this_${unit}`, `previous_${unit}`]),
  'past',
  'future',
];

function periodsFor(search: string): string[] {
  const count = /[1-9]\d{0,4}/.exec(search)?.[0];
  return count ? ['last', 'next'].flatMap((side) => [`${side}_${count}_days`, `${side}_${count}_hours`]) : PERIODS;
}

export function plainValues({ values }: FilterCondition): string[] {
  return values.flatMap((value) => (typeof value === 'object' ? [] : String(value)));
}

function FixedValues({ found, condition, onChange, onDone }: Props): ReactNode {
  const suggestions = useSuggestions(found.kind === 'field' ? found.field : undefined, found.owner.name);
  const segments = useSegments().data ?? [];
  const { operator, values } = condition;
  const chosen = plainValues(condition);
  const toggle = (id: string): void =>
    onChange(
      chosen.includes(id)
        ? values.filter((value) => typeof value === 'object' || String(value) !== id)
        : [...values, id],
    );
  const several = (id: string, label: string): Option => ({
    id,
    label,
    checked: chosen.includes(id),
    onPick: () => toggle(id),
  });
  const single = (value: string | boolean, label: string): Option => ({
    ...several(String(value), label),
    onPick() {
      onChange([value]);
      onDone();
    },
  });

  if (OPERATORS[operator].values === 'periods') {
    const options = (search: string): Option[] =>
      matching(
        periodsFor(search).map((period) => single(period, periodLabel(period))),
        search,
      );
    return <OptionList placeholder="A period, or a number of days" options={options} />;
  }
  if (OPERATORS[operator].values === 'segments') {
    const { name } = found.kind === 'relation' ? found.target : found.owner;
    const options = segments
      .filter(({ resource }) => resource === name)
      .map((segment) => several(segment.name, segment.label));
    return <OptionList placeholder="Find a segment" options={options} empty="No segments" />;
  }
  if (found.kind === 'relation') return <RecordPicker resource={found.target} chosen={chosen} onToggle={toggle} />;
  const field = found.kind === 'field' && found.jsonPath.length === 0 ? found.field : undefined;
  const choices = field && !field.masked && /^(eq|includes)/.test(OPERATORS[operator].positive) && choicesOf(field);
  if (choices) {
    const { format } = field;
    // A value that has no name may be in the filter already, and must be there to be taken out.
    const options = [...new Set([...choices, ...chosen])].map((choice) => ({
      ...several(choice, choiceLabel(choice, format)),
      content: <Choice value={choice} format={format} />,
    }));
    return <OptionList placeholder="Find a choice" options={options} />;
  }
  const type = valueType(found);
  if (type === 'boolean')
    return <OptionList placeholder="Yes or no" options={[single(true, 'Yes'), single(false, 'No')]} />;
  const stored = condition.unit ? undefined : convertedBy(found);
  const unit = stored
    ? storedUnitOf(stored)
    : scalingCurrency(field?.format)
      ? 'major units'
      : filterUnitOf(field?.format);
  return (
    <ValueInputs
      type={condition.unit ? 'decimal' : type}
      {...{ unit, suggestions, operator, values, onChange, onDone }}
    />
  );
}

/** The picker or the inputs that suit a condition. */
export function ValueEditor(props: Props): ReactNode {
  const { condition, onChange, onDone } = props;
  const attributes = use(UserAttributes);
  const [fromUser, setFromUser] = useState(condition.values.some(isUserAttribute));
  const { values: kind, min } = OPERATORS[condition.operator];
  if (attributes.length === 0 || kind !== 'scalars' || min > 1) return <FixedValues {...props} />;
  const options = (search: string): Option[] =>
    [...new Set([...attributes.filter((name) => name.includes(search.trim())), search.trim()])]
      .filter(Boolean)
      .map((user) => ({
        id: user,
        label: `The user’s ${user}`,
        onPick() {
          onChange([{ user }]);
          onDone();
        },
      }));
  const fixed = { ...condition, values: condition.values.filter((value) => !isUserAttribute(value)) };
  return (
    <>
      {fromUser ? (
        <OptionList placeholder="The name of an attribute" options={options} />
      ) : (
        <FixedValues {...props} condition={fixed} />
      )}
      <div className="panel-footer">
        <button type="button" className="quiet" onClick={() => setFromUser(!fromUser)}>
          {fromUser ? 'Use a fixed value' : 'Use an attribute of the user'}
        </button>
      </div>
    </>
  );
}
