import { z } from 'zod';

export interface InitialConfigOptions {
  /** The text of a configuration file. Its entries are stored once, on an installation that has no history yet. */
  readonly initialConfig?: string;
}

export class InitialConfigSettings {
  static readonly schema = { initialConfig: z.string() };

  readonly text: string | undefined;

  constructor({ initialConfig }: InitialConfigOptions) {
    this.text = initialConfig;
  }
}
