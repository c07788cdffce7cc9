import { Problem, quote } from '../../../query/problem.js';
import type { ChainLink } from '../../core/audit/chain-key.js';

/**
 * A seal's number and hash, which the chain must still contain later. It reveals no data, so it can be kept anywhere.
 */
export interface Checkpoint extends ChainLink {
  readonly chain: string;
}

export const CHECKPOINT_PREFIX = 'audit1:';
const FORMAT = /^audit1:([\da-f-]{36}):(0|[1-9]\d{0,14}):([\w-]{43}|(?<=:0:))$/;

export function formatCheckpoint({ chain, number, hash }: Checkpoint): string {
  return `${CHECKPOINT_PREFIX}${chain}:${number}:${hash}`;
}

export function parseCheckpoint(text: string): Checkpoint {
  const [, chain, number, hash] = FORMAT.exec(text) ?? [];
  if (chain !== undefined && hash !== undefined) return { chain, number: Number(number), hash };
  throw new Problem(
    400,
    'invalid_checkpoint',
    `${quote(text)} is not a line that \`backroom audit checkpoint\` prints.`,
  );
}
