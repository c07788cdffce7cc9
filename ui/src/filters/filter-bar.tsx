import { IconBinaryTree2, IconChevronUp, IconFilter2 } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import { type FilterGroup, toGroup } from '../../../src/ui-contract';
import type { Resource } from '../api/types';
import { Dropdown } from '../kit/dropdown';
import { useShortcuts } from '../kit/shortcuts';
import { ConditionPicker } from './condition-picker';
import { FilterBuilder } from './filter-builder';
import { FilterChips } from './filter-chips';
import { allOf, append, finished, NO_FILTER } from './tree';

interface Props {
  readonly resource: Resource;
  readonly value: FilterGroup;
  /** Hears of finished conditions only. */
  readonly onChange: (value: FilterGroup) => void;
  /** The other controls on the bar's first line, on either side of the filter's own. */
  readonly before?: ReactNode;
  readonly after?: ReactNode;
  /** Shown in the builder, as it is edited. */
  readonly count?: ReactNode;
}

/** Keeps half-written conditions on screen and out of `value`, until `value` is changed from elsewhere. */
function useDraft(value: FilterGroup, onChange: Props['onChange']): [FilterGroup, Props['onChange']] {
  const given = JSON.stringify(value);
  const [state, setState] = useState({ draft: value, seen: given });
  if (state.seen !== given)
    setState({ draft: JSON.stringify(finished(state.draft)) === given ? state.draft : value, seen: given });
  const edit = (draft: FilterGroup): void => {
    setState({ draft, seen: given });
    if (JSON.stringify(finished(draft)) !== given) onChange(finished(draft));
  };
  return [state.draft, edit];
}

/** A list's filter: chips, which open out into the builder. */
export function FilterBar({ resource, value, onChange, before, after, count }: Props): ReactNode {
  const [draft, edit] = useDraft(value, onChange);
  const [adding, setAdding] = useState(false);
  const [expanded, setExpanded] = useState(false);
  useShortcuts({ f: () => setAdding(true) });
  const isEmpty = draft.expressions.length === 0 && (draft.conditional === 'and' || value.conditional === 'and');
  const clear = !isEmpty && (
    <button type="button" className="quiet" onClick={() => edit(NO_FILTER)}>
      Clear
    </button>
  );
  return (
    <>
      <div className="toolbar">
        {before}
        <Dropdown
          width={280}
          opened={adding}
          onOpenChange={setAdding}
          label={
            <>
              <IconFilter2 />
              Filter
            </>
          }
        >
          {(close) => (
            <ConditionPicker
              resource={resource}
              onPick={(condition) => {
                close();
                edit(
                  isEmpty ? toGroup(condition) : expanded ? append(draft, condition) : allOf(draft, toGroup(condition)),
                );
              }}
            />
          )}
        </Dropdown>
        <button type="button" className="quiet" aria-expanded={expanded} onClick={() => setExpanded(!expanded)}>
          <IconBinaryTree2 />
          Advanced
        </button>
        <span className="grow" />
        {after}
      </div>
      {expanded && (
        <div className="builder">
          <FilterBuilder resource={resource} value={draft} onChange={edit} />
          <div className="builder-side">
            {count}
            {clear}
            <button type="button" className="quiet" aria-label="Show as chips" onClick={() => setExpanded(false)}>
              <IconChevronUp />
            </button>
          </div>
        </div>
      )}
      {!expanded && !isEmpty && (
        <div className="chips">
          <FilterChips resource={resource} value={draft} onChange={edit} onExpand={() => setExpanded(true)} />
          {clear}
        </div>
      )}
    </>
  );
}
