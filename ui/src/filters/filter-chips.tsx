import { IconBinaryTree2 } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { type Filter, type FilterGroup, isGroup } from '../../../src/ui-contract';
import { useResources } from '../api/queries';
import type { Resource } from '../api/types';
import { useTimeZone } from '../session/time-zone';
import { findProperty } from '../values/properties';
import { ConditionChip, RemoveButton } from './condition-chip';
import { useRecordNames } from './record-names';
import { NO_FILTER, replaceAt } from './tree';
import { filterWords } from './words';

interface Props {
  readonly resource: Resource;
  readonly value: FilterGroup;
  readonly onChange: (value: FilterGroup) => void;
  /** Opens the builder, where groups are edited. */
  readonly onExpand: () => void;
}

/** A filter on one line: a chip for each thing that a row must pass. */
export function FilterChips({ resource, value, onChange, onExpand }: Props): ReactNode {
  const resources = useResources();
  const zone = useTimeZone();
  const nameOf = useRecordNames(resource, [value]);
  const isList = value.conditional === 'and';
  return (isList ? value.expressions : [value]).map((part, index) => {
    const change = (next: Filter | undefined): void => onChange(isList ? replaceAt(value, index, next) : NO_FILTER);
    if (isGroup(part)) {
      const words = filterWords(part, resource, resources, zone, nameOf) || 'Empty group';
      return (
        <div key={index} className="chip">
          <button type="button" className="chip-part chip-sentence" title={words} onClick={onExpand}>
            <IconBinaryTree2 className="dim" />
            <span className="clip">{words}</span>
          </button>
          <RemoveButton label="Remove the group" onClick={() => change(undefined)} />
        </div>
      );
    }
    const [inner, found] = [part.values.find(isGroup), findProperty(resources, resource, part.property)];
    return (
      <ConditionChip key={index} resource={resource} condition={part} onChange={change}>
        {inner && found?.kind === 'relation' && (
          <button type="button" className="chip-part" onClick={onExpand}>
            <span className="clip">where {filterWords(inner, found.target, resources, zone, nameOf) || '…'}</span>
          </button>
        )}
      </ConditionChip>
    );
  });
}
