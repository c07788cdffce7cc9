import { Loader, Modal } from '@mantine/core';
import { type ReactNode, useEffect, useEffectEvent, useState } from 'react';
import { useLocation } from 'wouter';
import { type Resources, useResources } from '../api/queries';
import { matching, OptionList } from '../kit/option-list';
import { sidebarOpen } from '../kit/page';
import { explain, Message, sourceWords } from '../kit/states';
import type { Screen } from '../routes/screen';
import './finder.css';
import { foundPlaces } from './found-places';
import { usePlaces } from './places';
import { type Search, useFindings } from './use-findings';

function statusOf(text: string, { hits, meta, error }: Search, resources: Resources): ReactNode {
  if (!text) return 'Paste an email, an IBAN or an ID, or type a name.';
  if (error) return <Message text={explain(error)} />;
  if (!meta) {
    return (
      <span className="inline">
        <Loader size={12} color="gray" /> Searching records…
      </span>
    );
  }
  const sentence = (start: string, names: readonly string[]): string =>
    names.length > 0 ? ` ${start}: ${names.map((name) => resources.get(name)?.label ?? name).join(', ')}.` : '';
  const found = hits.length === 1 ? '1 record' : `${hits.length || 'No'} records`;
  const away = meta.unavailable_sources ?? [];
  const failed = meta.failed.filter((name) => !away.includes(resources.get(name)?.source ?? ''));
  const words = [
    `${found} ${meta.more.length > 0 ? 'shown, and more match' : 'found'}.`,
    ...away.map((source) => ` ${sourceWords(source)} did not answer.`),
    sentence('Not searched in time', meta.unfinished),
    sentence('Could not be searched', failed),
  ];
  return <Message text={words.join('')} />;
}

interface Props {
  readonly screens: readonly Screen[];
  readonly onClose: () => void;
}

export function FinderDialog({ screens, onClose }: Props): ReactNode {
  const [here, navigate] = useLocation();
  const resources = useResources();
  const [text, setText] = useState('');
  const search = useFindings(text);
  const places = [...matching(usePlaces(screens), text), ...foundPlaces(search, text, resources, here)];
  const open = (href: string): void => {
    onClose();
    sidebarOpen.set(false);
    navigate(href);
    document.querySelector('main')?.focus();
  };
  const [source] = useState(document.activeElement as HTMLElement | null);
  const leave = (): void => {
    onClose();
    source?.focus();
  };
  // Paste and Enter are quicker than the answer. It then opens by itself, if there is no choice to make.
  const [wanted, setWanted] = useState<string>();
  const only = wanted === text && search.hits.length === 1 ? places[0]?.href : undefined;
  const openOnly = useEffectEvent(open);
  useEffect(() => {
    if (only !== undefined) openOnly(only);
  }, [only]);
  return (
    <Modal.Root
      opened
      onClose={leave}
      onKeyDown={({ key }) => key === 'Enter' && places.length === 0 && setWanted(text)}
      size={620}
      padding={0}
      radius="md"
      lockScroll={false}
      yOffset="12vh"
    >
      <Modal.Overlay backgroundOpacity={0.35} />
      <Modal.Content aria-label="Search" className="finder">
        <OptionList
          placeholder="Search records, resources, segments and views"
          options={() =>
            places.map((place, index) => ({ ...place, id: String(index), onPick: () => open(place.href) }))
          }
          onSearch={(typed) => setText(typed.trim())}
          empty={null}
        />
        <footer role="status">{statusOf(text, search, resources)}</footer>
      </Modal.Content>
    </Modal.Root>
  );
}
