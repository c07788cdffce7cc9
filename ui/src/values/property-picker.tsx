import { IconArrowLeft, IconChevronRight } from '@tabler/icons-react';
import { createContext, type ReactNode, use, useState } from 'react';
import { SELF } from '../../../src/ui-contract';
import { useResources } from '../api/queries';
import type { Resource } from '../api/types';
import { matching, type Option, OptionList } from '../kit/option-list';
import { findProperty, type Found, labelOf } from './properties';
import { PropertyIcon } from './property-icon';

interface Props {
  readonly resource: Resource;
  readonly placeholder: string;
  /** What `$self` is called, where it is accepted. */
  readonly selfLabel?: string;
  readonly accepts: (found: Found, property: string) => boolean;
  readonly onPick: (property: string, found: Found) => void;
}

const DEEPEST = 4;

/** Gives the pickers inside it something to say beside a property. */
export const PropertyMark = createContext<((resource: Resource, property: string) => ReactNode) | undefined>(undefined);

/** Picks a property of a resource or, by stepping through to-one relations, of a related one. */
export function PropertyPicker({
  resource,
  placeholder,
  selfLabel = 'Record’s name',
  accepts,
  onPick,
}: Props): ReactNode {
  const resources = useResources();
  const mark = use(PropertyMark);
  const [path, setPath] = useState<readonly string[]>([]);
  const find = (names: readonly string[]): Found | undefined => findProperty(resources, resource, names.join('.'));
  const here = path.length > 0 ? find(path) : undefined;
  const owner = here?.kind === 'relation' ? here.target : resource;
  const back = (): void => setPath(path.slice(0, -1));

  const offer = (names: readonly string[], label?: string): Option[] => {
    const [found, id] = [find(names), names.join('.')];
    if (!found || !accepts(found, id)) return [];
    const words = label ?? labelOf({ ...found, hops: found.hops.slice(path.length) });
    return [
      {
        id,
        label: words,
        icon: <PropertyIcon found={found} />,
        aside: mark?.(resource, id),
        onPick: () => onPick(id, found),
      },
    ];
  };
  const stepInto = (name: string): Option[] => {
    const found = find([...path, name]);
    if (!found || path.length >= DEEPEST) return [];
    const label = labelOf({ ...found, hops: [] });
    return [
      {
        id: `into ${name}`,
        label,
        icon: <PropertyIcon found={found} />,
        aside: (
          <span className="inline">
            {mark?.(resource, [...path, name].join('.'))}
            <IconChevronRight />
          </span>
        ),
        onPick: () => setPath([...path, name]),
      },
    ];
  };

  const options = (search: string): Option[] => {
    const up = here && !search ? [{ id: 'go back', label: 'Back', icon: <IconArrowLeft />, onPick: back }] : [];
    if (here?.kind === 'field') {
      const inside = search.trim() && offer([...path, search.trim()], `${here.field.label} › ${search.trim()}`);
      return inside || [...offer(path, `${here.field.label} as a whole`), ...up];
    }
    const toOne = owner.relations.filter(({ kind }) => kind === 'one');
    const isReference = (name: string): boolean => toOne.some(({ via }) => via.includes(name));
    const own = [
      ...(here ? offer(path, `${labelOf({ ...here, hops: [] })} itself`) : []),
      ...owner.fields
        .filter(({ name }) => search || !isReference(name))
        .flatMap(({ name, type, masked }) => {
          const direct = offer([...path, name]);
          return type === 'json' && !masked && direct.length > 0 ? stepInto(name) : direct;
        }),
      ...owner.relations.flatMap(({ name, kind }) => (kind === 'one' ? stepInto(name) : offer([...path, name]))),
      ...(here ? [] : offer([SELF], selfLabel)),
    ];
    if (!search) return [...own, ...up];
    const related = toOne.flatMap(
      ({ name, target }) => resources.get(target)?.fields.flatMap((field) => offer([...path, name, field.name])) ?? [],
    );
    const exact = ({ label }: Option): number => Number(label.toLowerCase() === search.trim().toLowerCase());
    return [...matching(own, search).sort((a, b) => exact(b) - exact(a)), ...matching(related, search)];
  };
  const prompt = here ? `${labelOf(here)} › ${here.kind === 'field' ? 'type a key' : '…'}` : placeholder;
  return <OptionList placeholder={prompt} options={options} onBack={back} />;
}
