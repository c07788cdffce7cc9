import type { Visit } from '../../core/access/gate.js';
import {
  clashOf,
  type Contents,
  type Entry,
  inForceOf,
  isFromCode,
  keyOf,
  shownTo,
  versionOf,
} from '../../core/registry/contents.js';
import { usersIn, usesOf } from '../../core/registry/dependents.js';
import type { Reference } from '../../core/registry/kind.js';
import { isAboutMissingName } from '../../core/registry/open-parts.js';
import { isManaged } from '../../core/registry/refusals.js';
import type { Stage } from '../../core/registry/trials.js';
import type { VersionRow } from '../../core/registry/version-table.js';
import { isSameJson } from '../../core/saves/previous.js';
import type { EntryDescription, VersionDescription } from './registry-schemas.js';

type Plain = Record<string, unknown>;
type Labelled = EntryDescription['uses'];

/** Leaves out what the caller may not see. */
function labelled(references: readonly Reference[], { contents, own: { visit } }: Stage): Labelled {
  const { catalog, policy } = visit.context;
  return [...new Map(references.map((one) => [keyOf(one), one])).values()].flatMap(({ kind, name }) => {
    const resource = kind === 'resources' ? catalog.resources.get(name) : undefined;
    if (resource) return policy.canRead(resource) ? { kind, name, label: resource.label } : [];
    const entry = contents.find({ kind, name });
    return entry && isManaged(entry, visit) ? { kind, name, label: entry.label } : [];
  });
}

/** A name that is gone may be withheld from a delegate. They are told the same whether or not they could once see it. */
async function problemsIn(entry: Entry, shown: object, stage: Stage): Promise<EntryDescription['problems']> {
  const own = await entry.kind.check(shown, stage.own);
  const problems = own.map(({ message, details: { pointer = '', hint } }) => ({ pointer, detail: message, hint }));
  const whole = inForceOf(entry);
  if (!whole || isSameJson(whole, shown)) return problems;
  const all = await entry.kind.check(whole, stage.whole);
  if (all.filter(isAboutMissingName).length <= own.filter(isAboutMissingName).length) return problems;
  const detail = `Part of this ${entry.kind.noun} no longer fits the database, and an administrator has to mend it.`;
  return [...problems, { pointer: '', detail }];
}

export async function describeEntries(entries: readonly Entry[], stage: Stage): Promise<EntryDescription[]> {
  const { visit } = stage.own;
  const users = usersIn(stage);
  const described: EntryDescription[] = [];
  for (const entry of entries.filter((one) => isManaged(one, visit))) {
    const { kind, name, label, resource, stored, latest } = entry;
    const definition = shownTo(visit, kind, inForceOf(entry));
    const usedBy = (users.get(keyOf(entry)) ?? []).map((user) => ({ kind: user.kind.name, name: user.name }));
    described.push({
      kind: kind.name,
      name,
      label,
      resource: resource ?? null,
      origin: isFromCode(entry) ? 'code' : 'api',
      definition: (definition as Plain | undefined) ?? null,
      set_aside: isFromCode(entry) ? ((shownTo(visit, kind, stored) as Plain | undefined) ?? null) : null,
      declared: isFromCode(entry)
        ? null
        : ((shownTo(visit, kind, entry.declared?.definition) as Plain | undefined) ?? null),
      clash: clashOf(entry) ?? null,
      version: versionOf(entry),
      author: (stored && latest?.author) ?? null,
      changed_at: (stored && latest?.changed_at) ?? null,
      problems: definition ? await problemsIn(entry, definition, stage) : [],
      uses: labelled(usesOf(entry, stage), stage),
      used_by: labelled(usedBy, stage),
    });
  }
  return described;
}

/** Undefined for a version that the caller may not see, or that changed nothing that they see. */
export function describeVersion(row: VersionRow, { kinds }: Contents, visit: Visit): VersionDescription | undefined {
  const kind = kinds.find(({ name }) => name === row.kind);
  if (!kind) return undefined;
  const [before, after] = [row.before, row.after].map((one) => one && (shownTo(visit, kind, one) as Plain | undefined));
  if (before === undefined || after === undefined || isSameJson(before, after)) return undefined;
  const { name, change, undoes, version, author, changed_at } = row;
  const { label } = kind.identify(after ?? before ?? {});
  return { kind: kind.name, name, label, change, undoes, version, author, changed_at, before, after };
}
