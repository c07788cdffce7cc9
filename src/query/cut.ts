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

const SUMMARY = /^(\d+) bytes, sha256 ([\da-f]{64}), version (\S+)$/;

/** What a write reads, and the audit log keeps, in place of long bytes. */
export function parseSummary(value: unknown): { size: number; sha256: string; version: string } | undefined {
  const [, size, sha256, version] = (typeof value === 'string' && SUMMARY.exec(value)) || [];
  return size && sha256 && version ? { size: Number(size), sha256, version } : undefined;
}
