import { IconAlertTriangle, IconEyeOff } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { type Property, SELF } from '../../../../src/ui-contract';
import { useResources } from '../../api/queries';
import type { Resource } from '../../api/types';
import { findProperty } from '../../values/properties';
import { PropertyIcon } from '../../values/property-icon';
import { useEditing } from '../draft/editing';
import { propertyWords } from '../draft/words';

export function Gone({ name }: { readonly name: string }): ReactNode {
  return (
    <>
      <IconAlertTriangle color="var(--amber)" />
      <s className="clip grow dim">{name}</s>
      <span className="badge" data-tone="amber">
        Gone
      </span>
    </>
  );
}

/** Explains why something in the panel is not on the page. */
export function Unseen({ role }: { readonly role: string }): ReactNode {
  const words = `Hidden from ${role}`;
  return (
    <span className="inline dim" role="img" aria-label={words} title={words}>
      <IconEyeOff />
    </span>
  );
}

interface Props {
  readonly resource: Resource;
  readonly property: Property;
}

/** Marks a resource, or one of its properties, if the role that is previewed cannot see it. */
export function IfUnseen({ resource, property = SELF }: Pick<Props, 'resource'> & Partial<Props>): ReactNode {
  const { previewed } = useEditing();
  const theirs = previewed?.resources.get(resource.name);
  return (
    previewed && !(theirs && findProperty(previewed.resources, theirs, property)) && <Unseen role={previewed.role} />
  );
}

export const markUnseen = (resource: Resource, property: Property): ReactNode => (
  <IfUnseen {...{ resource, property }} />
);

export function PropertyName({ resource, property }: Props): ReactNode {
  const resources = useResources();
  const [found, label] = [findProperty(resources, resource, property), propertyWords(resources, resource, property)];
  if (!found) return <Gone name={label} />;
  return (
    <>
      <PropertyIcon found={found} />
      <span className="clip grow" title={label}>
        {label}
      </span>
      {markUnseen(resource, property)}
    </>
  );
}
