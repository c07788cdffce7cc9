import type { RegistryChanges, SimpleAction } from '../../../src/ui-contract';
import { ApiError, fetchAll } from '../api/client';
import { refresh, type Resources } from '../api/queries';
import { type Entry, saveEntries } from '../api/registry';
import { type Save, saveChanges } from '../api/save-changes';
import { definitionOf, type Draft, isSame, nameFor } from './draft';
import { grantChanges, type Place, revocations, type RoleEntry } from './role-grants';

export type ActionEntry = Entry<SimpleAction>;

/** What the user may see and change beside the action. */
export interface Reach {
  readonly resources: Resources;
  readonly managesRoles: boolean;
}

/** An action in the parts that two people can change without getting in each other's way. */
export interface Parts {
  readonly label: Pick<SimpleAction, 'label' | 'description'>;
  readonly when: Pick<SimpleAction, 'when'>;
  /** The form goes with `set`, which names its questions. */
  readonly set: Pick<SimpleAction, 'set' | 'form'>;
  readonly approval: Pick<SimpleAction, 'approval'>;
  readonly options: Pick<SimpleAction, 'shortcut' | 'max_records' | 'dangerous'>;
}

export class DeletedMeanwhile extends Error {}

/** A colleague has changed parts that the user has not. An action decides rights, so the user sees those before a save. */
export class ChangedMeanwhile extends Error {
  constructor(
    message: string,
    readonly theirs: Partial<Parts>,
  ) {
    super(message);
  }
}

/** A delegate's list lacks the administrators' actions, so a name may turn out to be taken. */
const MOST_NAMES = 10;

/** An action's own name, from its entry's. */
export const nameIn = (entry: ActionEntry): string => entry.name.slice(entry.name.lastIndexOf('/') + 1);

function partsOf(action: SimpleAction): Parts {
  const { label, description, when, set, form, approval, shortcut, max_records, dangerous } = action;
  return {
    label: { label, description },
    when: { when },
    set: { set, form },
    approval: { approval },
    options: { shortcut, max_records, dangerous },
  };
}

export function withParts(action: SimpleAction, parts: Partial<Parts>): SimpleAction {
  return Object.assign({}, action, ...Object.values(parts)) as SimpleAction;
}

function readActions(resource: string): Promise<ActionEntry[]> {
  return fetchAll(`/registry?${new URLSearchParams({ kind: 'actions', resource })}`);
}

async function readRoles({ managesRoles }: Reach): Promise<RoleEntry[]> {
  return managesRoles ? fetchAll('/registry?kind=roles') : [];
}

async function send(body: RegistryChanges): Promise<void> {
  await saveEntries(body);
  await refresh('staff', 'runs', 'run');
}

/** Saves the action and its roles as one change. An unchanged action goes too, so that its version is checked. */
async function store(action: SimpleAction, stored: ActionEntry | undefined, draft: Draft, reach: Reach): Promise<void> {
  const own = { kind: 'actions', definition: action, version: stored?.version ?? null };
  const roles = grantChanges(await readRoles(reach), draft.grants, action, reach.resources);
  await send({ changes: [own, ...roles] });
}

async function create(draft: Draft, reach: Reach): Promise<string> {
  const mine = definitionOf(draft.action);
  const entries = await readActions(mine.resource);
  const earlier = entries.find((entry) => isSame(entry.definition, { ...mine, name: nameIn(entry) }));
  const taken = entries.filter((entry) => entry !== earlier).map(nameIn);
  for (let tries = 1; ; tries++) {
    const name = earlier ? nameIn(earlier) : nameFor(mine.name || (mine.label ?? ''), taken, 'action');
    try {
      await store({ ...mine, name }, earlier, draft, reach);
      return name;
    } catch (error) {
      const isTaken = error instanceof ApiError && ['name_taken', 'declared_in_code'].includes(error.problem.code);
      if (!isTaken || tries === MOST_NAMES) throw error;
      taken.push(name);
    }
  }
}

function changedMeanwhile(
  { author }: ActionEntry,
  seen: Parts,
  theirs: Partial<Parts>,
  describe: Save<Parts>['describe'],
): ChangedMeanwhile {
  const [before, now] = [describe(seen), describe({ ...seen, ...theirs })];
  const quoted = ([, words]: readonly [string, string]): string => `“${words.replace(/\.$/, '')}”`;
  const changes = (Object.keys(theirs) as (keyof Parts)[]).map(
    (part) => `${now[part][0]} was ${quoted(before[part])} and is now ${quoted(now[part])}.`,
  );
  const opening = `Nothing was saved, since ${author ?? 'someone else'} has changed this action.`;
  const closing = 'The form now has their changes and yours. Check it, and save again.';
  return new ChangedMeanwhile([opening, ...changes, closing].join(' '), theirs);
}

/** Gives the action's name. Where a colleague has changed the same part meanwhile, the user chooses between the two. */
export async function saveAction(draft: Draft, reach: Reach, describe: Save<Parts>['describe']): Promise<string> {
  const { base } = draft;
  if (!base) return create(draft, reach);
  const mine = partsOf(definitionOf(draft.action));
  const progress = { isStored: false, seen: partsOf(base) };
  const merge = async (changes: Partial<Parts>): Promise<void> => {
    const stored = (await readActions(base.resource)).find((entry) => nameIn(entry) === base.name);
    if (!stored?.definition) throw new DeletedMeanwhile('Someone has deleted this action. Save again to make it anew.');
    const { seen } = progress;
    const unseen = (Object.entries(partsOf(stored.definition)) as [keyof Parts, unknown][]).filter(
      ([part, theirs]) => !isSame(theirs, seen[part]) && !isSame(theirs, changes[part]),
    );
    const others = unseen.filter(([part]) => !(part in changes));
    if (others.length > 0) throw changedMeanwhile(stored, seen, Object.fromEntries(others), describe);
    if (unseen.length > 0) {
      const current = Object.fromEntries(unseen);
      progress.seen = { ...seen, ...current };
      throw new ApiError(409, { code: 'conflict', detail: '', current });
    }
    await store(withParts(stored.definition, changes), stored, draft, reach);
    progress.isStored = true;
  };
  await saveChanges({ noun: 'action', base: partsOf(base), mine, send: merge, describe });
  // Only the roles may have changed.
  if (!progress.isStored) await merge({});
  return base.name;
}

/** Takes the action out of the roles that name it, in the same change. */
export async function deleteAction(entry: ActionEntry, place: Place, reach: Reach, force: boolean): Promise<void> {
  const own = { kind: 'actions', name: entry.name, definition: null, version: entry.version };
  await send({ changes: [own, ...revocations(await readRoles(reach), place, reach.resources)], force });
}
