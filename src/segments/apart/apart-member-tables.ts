import type { OnHome } from '../../db/database.js';
import { Build, buildExecution, type Filler } from '../members/builder.js';
import { type MemberTables, readState } from '../members/member-tables.js';
import { fillApart } from './fill.js';
import type { ApartParts } from './parts.js';

/** For a rule that cannot run in one statement with its member table: keys and carried values pass through this process. */
export function apartMemberTables(parts: ApartParts): MemberTables {
  const { home, feed, catalog } = parts;
  return {
    build(directory, row, signal) {
      const execution = buildExecution(directory, row, signal);
      const filler: Filler<OnHome> = {
        fill: (session, blueprint, table) => fillApart(parts, session, blueprint, table, execution),
        measureDrift: () => Promise.resolve(null),
      };
      return new Build(home, filler, feed, catalog, directory, row, signal).run();
    },
    stateOf: (stored) => readState(home, feed, stored),
    catchUp: () => Promise.resolve(undefined),
  };
}
