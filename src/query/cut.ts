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
