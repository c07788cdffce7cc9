import { type ReactNode, use } from 'react';
import type { FilterCondition } from '../../../src/ui-contract';
import { useSegments } from '../api/queries';
import type { Resource } from '../api/types';
import { PropertyPicker } from '../values/property-picker';
import { newCondition, operatorsOf } from './subject';
import { UserAttributes } from './value-editor';

/** Starts a condition, from the property that it is about. */
export function ConditionPicker({
  resource,
  onPick,
}: {
  readonly resource: Resource;
  readonly onPick: (condition: FilterCondition) => void;
}): ReactNode {
  const hasSegments = useSegments().data?.some((segment) => segment.resource === resource.name) ?? false;
  const comparesUsers = use(UserAttributes).length > 0;
  return (
    <PropertyPicker
      resource={resource}
      placeholder="Filter by…"
      selfLabel="Segment"
      accepts={(found) => (found.kind === 'self' ? hasSegments : operatorsOf(found).length > 0)}
      onPick={(property, found) => onPick(newCondition(property, found, comparesUsers))}
    />
  );
}
