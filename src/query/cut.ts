import type { CutDescription } from './previews.js';

/** Stands for a value that was too large to fetch. It is a class, so that no stored JSON can pass for one. */
export class Cut {
  readonly size: number;
  readonly preview?: string;
  readonly version?: string;

  constructor({ size, preview, version }: CutDescription) {
    this.size = size;
    this.preview = preview;
    this.version = version;
  }
}

const SUMMARY = /^(\d+) bytes, sha256 ([\da-f]{64})$/;

interface Summary {
  readonly size: number;
  readonly sha256: string;
}

/** What a write reads, and the audit log keeps, in place of long bytes. */
export function parseSummary(value: unknown): Summary | undefined {
  const [, size, sha256] = (typeof value === 'string' && SUMMARY.exec(value)) || [];
  return size && sha256 ? { size: Number(size), sha256 } : undefined;
}

export function versionOf({ size, sha256 }: Summary): string {
  return `${size}-${sha256.slice(0, 16)}`;
}
