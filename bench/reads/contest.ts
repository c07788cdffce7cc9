import type { Result, Target } from '../result.js';
import { type Reader, READERS } from '../rig/readers.js';
import type { Rig } from '../rig/rig.js';
import { race } from '../timing.js';
import type { Work } from '../work/work.js';
import { askBackroom } from './ask-backroom.js';
import { askForest } from './ask-forest.js';
import { askFloor } from './ask-sql.js';
import type { Ask, Read } from './read.js';
import { checkSameRows } from './same-rows.js';

export interface Rival {
  readonly name: string;
  readonly target: Target;
  readonly ask: (rig: Rig, read: Read) => Ask;
}

interface Contest {
  readonly name: string;
  readonly title: string;
  readonly read: (rig: Rig, reader: Reader) => Read | Promise<Read>;
  readonly rivals: readonly Rival[];
}

export const forest = (target: Target): Rival => ({ name: 'Forest', target, ask: askForest });

/** A read that is checked and timed against each rival and the floor, once for each reader. */
export function contest({ name, title, read: readOf, rivals }: Contest): Work {
  const lineUp = async (rig: Rig, reader: Reader): Promise<{ read: Read; ours: Ask; others: Record<string, Ask> }> => {
    const read = await readOf(rig, reader);
    const theirs = Object.fromEntries(rivals.map((rival) => [rival.name, rival.ask(rig, read)]));
    return { read, ours: askBackroom(rig.bank, read), others: { ...theirs, floor: await askFloor(rig.bank, read) } };
  };
  return {
    name,
    async check(rig) {
      for (const reader of READERS) {
        const { read, ours, others } = await lineUp(rig, reader);
        await checkSameRows(read, ours, others);
      }
    },
    async measure(rig) {
      const results: Result[] = [];
      for (const reader of READERS) {
        const { read, ours, others } = await lineUp(rig, reader);
        const times = await race<string>({ ours, ...others });
        const size = read.counted ? ` (${(await ours()).count?.toLocaleString('en')} rows)` : '';
        const common = { work: title + size, as: reader.name, ours: Number(times.ours), floor: times.floor };
        results.push(
          ...rivals.map((rival) => ({
            ...common,
            against: rival.name,
            theirs: times[rival.name],
            target: rival.target,
          })),
        );
      }
      return results;
    },
  };
}
