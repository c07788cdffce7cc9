import { createHash } from 'node:crypto';
import { stringifyExactJson } from '../../../query/exact-json.js';
import { parseWith } from '../../../query/parse.js';
import { quote } from '../../../query/problem.js';
import { type Contents, type Entry, isFromCode, keyOf } from '../../core/registry/contents.js';
import { describeBroken } from '../../core/registry/dependents.js';
import type { Change, Kind } from '../../core/registry/kind.js';
import type { Plan, Proposal } from '../../core/registry/plan.js';
import { isSameJson } from '../../core/saves/previous.js';
import { byPlace, invalidFile } from './file/faults.js';
import type { ConfigFile, FileEntry } from './file/read-file.js';
import type { ConfigComparison, EntryChange, Remark } from './model/config-schemas.js';
import type { Findings } from './records/record-lookup.js';

/** What a file holds of an installation. A stored entry that the code has set aside is not in force, so it stays behind. */
export function movableEntries(contents: Contents): (Entry & { readonly stored: object })[] {
  return contents.entries.flatMap((entry) =>
    entry.stored && !isFromCode(entry) ? { ...entry, stored: entry.stored } : [],
  );
}

export function describeChange({ kind, name, before, after }: Change): EntryChange {
  return {
    kind: kind.name,
    name,
    label: kind.identify(after ?? before ?? {}).label,
    effect: before ? (after ? 'update' : 'delete') : 'create',
    before: (before ?? null) as EntryChange['before'],
    after: (after ?? null) as EntryChange['after'],
  };
}

/** A file, set against the registry at one moment. */
export class Comparison {
  readonly proposals: Proposal[] = [];
  readonly notes: Remark[] = [];
  /** The file's entries that are new or different here. */
  readonly arriving: FileEntry<Kind>[] = [];
  readonly kept: EntryChange[] = [];
  /** Where each proposal stands in the file. Deletions come last, and have no place. */
  private readonly pointers: string[] = [];

  constructor(
    private readonly file: ConfigFile<Kind>,
    contents: Contents,
    prune = false,
  ) {
    const listed = new Set<string>();
    for (const { kind, definition, pointer } of file.entries) {
      const parsed = parseWith(kind.schema, definition);
      const normal = kind.normalize?.(parsed) ?? parsed;
      const { name } = kind.identify(normal);
      const entry = contents.find({ kind, name });
      listed.add(keyOf({ kind, name }));
      // Any other definition under a declared name is proposed, and so refused.
      if (
        isFromCode(entry) &&
        [entry?.declared?.definition, entry?.stored].some((known) => isSameJson(known, normal))
      ) {
        const detail = `The ${kind.noun} ${quote(name)} is declared in code here, and the code's is the one in force.`;
        this.notes.push(file.places.remark(pointer, detail));
      } else {
        this.proposals.push({ kind: kind.name, definition });
        this.pointers.push(pointer);
        if (!isSameJson(entry?.stored, normal)) this.arriving.push({ kind, definition, pointer });
      }
    }
    for (const { kind, name, stored } of movableEntries(contents)) {
      if (listed.has(keyOf({ kind, name }))) continue;
      // An entry whose form is at fault is not listed, and what is built on it should not be blamed too.
      if (prune && file.faults.length === 0) this.proposals.push({ kind: kind.name, name, definition: null });
      else this.kept.push({ ...describeChange({ kind, name, before: stored }), effect: 'keep' });
    }
  }

  /** Throws all of the file's faults, if it has any. */
  review(plan: Plan, records: Findings): ConfigComparison {
    const faults = plan.faults.map(({ index, problem }) => {
      const [pointer, { kind, name = '' } = {}] = [this.pointers[index], this.proposals[index]];
      if (pointer !== undefined) return this.file.places.remarkOn(pointer, problem);
      const detail = `${quote(name)} is not among the file's ${kind}, and cannot be deleted. ${problem.message}`;
      return this.file.places.remark(`/${kind}`, detail, problem.details.hint);
    });
    const all = [...this.file.faults, ...faults, ...records.faults];
    if (all.length > 0) throw invalidFile(all);
    const changes = plan.changes.map(describeChange);
    return {
      data: [...changes, ...this.kept],
      notes: [...this.notes, ...records.notes].sort(byPlace),
      dependents: plan.broken.map(describeBroken),
      // Of the changes and not of the whole registry, so that a colleague's unrelated save is no conflict.
      base: createHash('sha256')
        .update(stringifyExactJson([changes, plan.broken.map(({ entry }) => keyOf(entry))]))
        .digest('hex'),
    };
  }
}
