import { InvalidArgumentError } from 'commander';

export type Scale = number | 'full';

export function parseScale(text: string): Scale {
  if (text === 'full') return text;
  const scale = /^\d*\.?\d+$/.test(text) ? Number(text) : NaN;
  if (scale >= 0.01 && scale <= 1000) return scale;
  throw new InvalidArgumentError('Expected a number from 0.01 to 1000, or "full".');
}
