import { IconClockPause, IconFileText, IconSearch } from '@tabler/icons-react';
import type { Hit, Value } from '../../../src/ui-contract';
import type { Resources } from '../api/queries';
import type { Resource } from '../api/types';
import { listPath, recordPath } from '../routes/paths';
import { keyLabel, recordName } from '../values/keys';
import { findProperty, labelOf } from '../values/properties';
import { textOf } from '../values/value-view';
import type { Place } from './places';
import type { Search } from './use-findings';

function recordPlace({ key, label, field, value }: Hit, resource: Resource, resources: Resources): Place {
  const title = recordName(key, textOf(label as Value));
  const matched = field !== null && field !== resource.label_field && findProperty(resources, resource, field);
  const id = keyLabel(key);
  const detail = matched ? `${labelOf(matched)}: ${textOf(value as Value)}` : id !== title && id;
  const content = (
    <>
      {title} <span className="dim found-detail">{detail}</span>
    </>
  );
  return { label: title, content, href: recordPath(resource.name, key), icon: <IconFileText />, aside: resource.label };
}

/** The records that were found, then the lists where there may be more. An ID most likely means one of those `here`. */
export function foundPlaces({ hits, meta }: Search, text: string, resources: Resources, here: string): Place[] {
  const isHere = ({ resource, match }: Hit): number =>
    Number(match === 'key' && `${here}/`.startsWith(`${listPath(resource)}/`));
  const records = hits
    .toSorted((a, b) => isHere(b) - isHere(a))
    .flatMap((hit) => {
      const resource = resources.get(hit.resource);
      return resource ? recordPlace(hit, resource, resources) : [];
    });
  const lists = [...new Set([...(meta?.more ?? []), ...(meta?.unfinished ?? [])])].flatMap((name) => {
    const resource = resources.get(name);
    if (!resource?.searchable[0]) return [];
    const isLate = meta?.unfinished.includes(name);
    return {
      label: `Search ${resource.label} for “${text}”`,
      href: listPath(name, { search: text }),
      icon: isLate ? <IconClockPause /> : <IconSearch />,
      aside: isLate ? 'Not searched in time' : 'More matches',
    };
  });
  return [...records, ...lists];
}
