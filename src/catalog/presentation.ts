import type { Format } from '../query/formats.js';

/** How people see a resource. It is the same for everyone: `presentationOf` gives one caller's part of it. */
export interface Presentation {
  /** By field. */
  readonly formats: ReadonlyMap<string, Format>;
  /** The default columns of a list. */
  readonly columns: readonly string[];
  /** The to-many relations that matter most on a record's page, best first. */
  readonly related: readonly string[];
  readonly group: string | undefined;
  readonly inMenu: boolean;
}
