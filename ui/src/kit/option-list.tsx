import { IconCheck } from '@tabler/icons-react';
import { type KeyboardEvent, type ReactNode, useEffect, useId, useState } from 'react';

export interface Option {
  readonly id: string;
  /** What is searched, and shown unless there is `content`. */
  readonly label: string;
  readonly content?: ReactNode;
  readonly icon?: ReactNode;
  readonly aside?: ReactNode;
  readonly checked?: boolean;
  readonly onPick: () => void;
}

interface Props {
  readonly placeholder: string;
  /** A function does its own matching. */
  readonly options: readonly Option[] | ((search: string) => readonly Option[]);
  readonly onSearch?: (search: string) => void;
  /** Backspace, with nothing typed. */
  readonly onBack?: () => void;
  readonly empty?: ReactNode;
}

/** Those that hold the text, with those that start with it first. */
export function matching<Item extends { readonly label: string }>(items: readonly Item[], search: string): Item[] {
  const wanted = search.trim().toLowerCase();
  const place = ({ label }: Item): number => Math.sign(label.toLowerCase().indexOf(wanted));
  return items.filter((item) => place(item) >= 0).sort((a, b) => place(a) - place(b));
}

/** A list to search and pick from, by keyboard or pointer. Every picker is one. */
export function OptionList({ placeholder, options, onSearch, onBack, empty = 'Nothing matches' }: Props): ReactNode {
  const id = useId();
  const [search, setSearch] = useState('');
  const [position, setPosition] = useState(0);
  const shown = typeof options === 'function' ? options(search) : matching(options, search);
  const active = Math.min(position, shown.length - 1);
  useEffect(() => {
    document.getElementById(`${id}-${active}`)?.scrollIntoView({ block: 'nearest' });
  }, [id, active]);

  const type = (text: string): void => {
    setSearch(text);
    setPosition(0);
    onSearch?.(text);
  };
  const pick = (option: Option | undefined): void => {
    option?.onPick();
    if (option && search) type('');
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === 'Enter') pick(shown[active]);
    else if (event.key === 'ArrowDown') setPosition((active + 1) % Math.max(1, shown.length));
    else if (event.key === 'ArrowUp') setPosition(active > 0 ? active - 1 : Math.max(0, shown.length - 1));
    else if (event.key === 'Backspace' && !search && onBack) onBack();
    else return;
    event.preventDefault();
  };
  return (
    <div className="options">
      <input
        role="combobox"
        aria-label={placeholder}
        aria-expanded={shown.length > 0}
        aria-controls={id}
        aria-activedescendant={active < 0 ? undefined : `${id}-${active}`}
        placeholder={placeholder}
        autoComplete="off"
        data-autofocus
        value={search}
        onChange={(event) => type(event.target.value)}
        onKeyDown={onKeyDown}
      />
      <div
        id={id}
        role="listbox"
        aria-label={placeholder}
        hidden={shown.length === 0}
        onMouseDown={(event) => event.preventDefault()}
      >
        {shown.map((option, index) => (
          <div
            key={option.id}
            id={`${id}-${index}`}
            role="option"
            aria-selected={option.checked ?? false}
            data-active={index === active || undefined}
            onMouseMove={() => setPosition(index)}
            onClick={() => pick(option)}
          >
            {option.icon}
            <span className="clip grow">{option.content ?? option.label}</span>
            {option.aside && <span className="aside">{option.aside}</span>}
            {option.checked && <IconCheck color="var(--accent)" />}
          </div>
        ))}
      </div>
      {shown.length === 0 && <p role="status">{empty}</p>}
    </div>
  );
}
