import type { Result } from '../result.js';
import type { Rig } from '../rig/rig.js';

export interface Work {
  /** For `--only`. */
  readonly name: string;
  /** It runs only when `--only` names it, since it needs more than the others do. */
  readonly onRequest?: true;
  /** It uses `rig.apart`. That server would disturb other work, so this runs last, and checks its answers as it goes. */
  readonly apart?: true;
  /** Fails unless all sides give the same answer. Every check runs before anything is timed. */
  check?(rig: Rig): Promise<void>;
  measure(rig: Rig): Promise<Result[]>;
  /** Undoes what `measure` changes. It also runs at each start, to clear up after a run that was cut short. */
  restore?(rig: Rig): Promise<void>;
}
