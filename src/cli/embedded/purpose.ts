import { tmpdir } from 'node:os';

/** What a data folder is for. The demo's data can be made again, and a home's cannot. */
export interface Purpose {
  /** The flag that names the folder. */
  readonly flag: string;
  /** The way out when the data cannot be used. It is written to end a sentence. */
  readonly remedy: string;
  /** Where an annex may be made, best first. */
  readonly annexParents: readonly string[];
}

// /var/tmp comes first because it outlasts a reboot.
export const DEMO: Purpose = {
  flag: '--data-dir',
  remedy: 'start afresh with --reset',
  annexParents: ['/var/tmp', tmpdir()],
};

// Systems clean their temporary folders.
export const HOME: Purpose = {
  flag: '--home-dir',
  remedy: 'restore the folder from a backup',
  annexParents: ['/var/lib'],
};
