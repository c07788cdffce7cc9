import { IconFolderPlus, IconPlus, IconSelector, IconTrash } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { type Filter, type FilterCondition, type FilterGroup, isGroup } from '../../../src/ui-contract';
import { useResources } from '../api/queries';
import type { Resource } from '../api/types';
import { Dropdown } from '../kit/dropdown';
import { findProperty } from '../values/properties';
import { ConditionChip } from './condition-chip';
import { ConditionPicker } from './condition-picker';
import { append, replaceAt } from './tree';
import { UserAttributes } from './value-editor';
import './filters.css';

interface Props {
  readonly resource: Resource;
  /** It may hold half-written conditions: see `finished` and `isFinished`. */
  readonly value: FilterGroup;
  readonly onChange: (value: FilterGroup) => void;
}

interface GroupProps extends Props {
  readonly label: string;
  readonly depth: number;
  readonly onRemove?: () => void;
}

const DEEPEST = 6;
const OTHER = { and: 'or', or: 'and' } as const;

interface RuleProps {
  readonly resource: Resource;
  readonly depth: number;
  readonly condition: FilterCondition;
  readonly onChange: (filter: Filter | undefined) => void;
}

/** A condition and, under "has some" or "has none", what it asks of the related records. */
function Rule({ resource, depth, condition, onChange }: RuleProps): ReactNode {
  const found = findProperty(useResources(), resource, condition.property);
  const inner = condition.values.find(isGroup);
  return (
    <div className="rule-body">
      <ConditionChip resource={resource} condition={condition} onChange={onChange} />
      {inner && found?.kind === 'relation' && (
        <GroupEditor
          resource={found.target}
          label={`Conditions on ${found.relation.label}`}
          depth={depth + 1}
          value={inner}
          onChange={(next) => onChange({ ...condition, values: [next] })}
        />
      )}
    </div>
  );
}

function GroupEditor({ resource, value, onChange, label, depth, onRemove }: GroupProps): ReactNode {
  const { conditional, expressions } = value;
  const joint = (index: number): ReactNode =>
    index === 1 ? (
      <button
        type="button"
        className="joint"
        title={`Switch to “${OTHER[conditional]}”`}
        onClick={() => onChange({ ...value, conditional: OTHER[conditional] })}
      >
        {conditional}
        <IconSelector />
      </button>
    ) : (
      <span className="joint">{index === 0 ? 'Where' : conditional}</span>
    );
  const adder = (words: ReactNode, wrap: (condition: FilterCondition) => Filter): ReactNode => (
    <Dropdown width={280} label={words}>
      {(close) => (
        <ConditionPicker
          resource={resource}
          onPick={(condition) => {
            close();
            onChange(append(value, wrap(condition)));
          }}
        />
      )}
    </Dropdown>
  );
  return (
    <div className="rules" role="group" aria-label={label} data-nested={depth > 0 || undefined}>
      {expressions.map((part, index) => {
        const change = (next: Filter | undefined): void => onChange(replaceAt(value, index, next));
        return (
          <div key={index} className="rule">
            {joint(index)}
            {isGroup(part) ? (
              <GroupEditor
                resource={resource}
                label={`Group ${index + 1}`}
                depth={depth + 1}
                value={part}
                onChange={change}
                onRemove={() => change(undefined)}
              />
            ) : (
              <Rule resource={resource} depth={depth} condition={part} onChange={change} />
            )}
          </div>
        );
      })}
      <div className="rules-actions">
        {adder(
          <>
            <IconPlus />
            Add condition
          </>,
          (condition) => condition,
        )}
        {depth < DEEPEST &&
          adder(
            <>
              <IconFolderPlus />
              Add group
            </>,
            (condition) => ({
              conditional: expressions.length > 1 ? OTHER[conditional] : 'and',
              expressions: [condition],
            }),
          )}
        {onRemove && (
          <button
            type="button"
            className="quiet rules-remove"
            aria-label={`Remove ${label.toLowerCase()}`}
            onClick={onRemove}
          >
            <IconTrash />
          </button>
        )}
      </div>
    </div>
  );
}

const NO_ATTRIBUTES: readonly string[] = [];

/** Edits a filter of any depth. With `userAttributes`, a value can be `{user: name}`, as in a role's scope. */
export function FilterBuilder({
  userAttributes = NO_ATTRIBUTES,
  ...props
}: Props & { readonly userAttributes?: readonly string[] }): ReactNode {
  return (
    <UserAttributes value={userAttributes}>
      <GroupEditor {...props} label="Filter" depth={0} />
    </UserAttributes>
  );
}
