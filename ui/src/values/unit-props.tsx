import type { TextInputProps } from '@mantine/core';

/** Shows in a number's input what it counts, and tells a screen reader too. */
export function unitProps(unit: string | undefined): TextInputProps {
  if (!unit) return {};
  return {
    leftSection: <small className="dim">{unit}</small>,
    leftSectionWidth: `calc(${unit.length}ch + 18px)`,
    leftSectionPointerEvents: 'none',
    'aria-description': unit,
  };
}
