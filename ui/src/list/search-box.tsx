import { useDebouncedCallback } from '@mantine/hooks';
import { IconSearch } from '@tabler/icons-react';
import { type ReactNode, useRef, useState } from 'react';
import { useShortcuts } from '../kit/shortcuts';

export function SearchBox({
  value,
  onChange,
}: {
  readonly value: string;
  readonly onChange: (search: string) => void;
}): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  // What has been typed and not yet applied.
  const [typed, setTyped] = useState<string>();
  const apply = useDebouncedCallback((text: string) => {
    onChange(text);
    setTyped(undefined);
  }, 200);
  useShortcuts({ '/': () => input.current?.select() });
  return (
    <label className="field">
      <IconSearch />
      <input
        ref={input}
        type="search"
        aria-label="Search"
        placeholder="Search"
        value={typed ?? value}
        onChange={({ target }) => {
          setTyped(target.value);
          apply(target.value);
        }}
        onBlur={() => apply.flush()}
        onKeyDown={(event) => {
          if (!['Enter', 'Escape', 'ArrowDown'].includes(event.key)) return;
          event.preventDefault();
          event.currentTarget.blur();
        }}
      />
      {!value && <kbd aria-hidden>/</kbd>}
    </label>
  );
}
