import type { SavedChanges } from '../../../../src/ui-contract';
import { ApiError, fetchAll } from '../../api/client';
import { type Reading, toldApart } from '../../api/lookalikes';
import { refresh, type Resources } from '../../api/queries';
import { type Entry, saveEntries } from '../../api/registry';
import { ask, type Clash } from '../../api/save-changes';
import { explain } from '../../kit/states';
import {
  type Definition,
  discardDrafts,
  type Draft,
  drafts,
  entriesByKey,
  type Entries,
  isBlank,
  keepDraft,
  keyOf,
  referenceOf,
  startOf,
} from './drafts';
import { keysIn, type Path, pathOf, valueAt, withValueAt } from './json';
import { CLASH, merge } from './merge';
import { tidy, unfinishedIn } from './tidy';
import { placeWords, valueWords } from './words';

const FIELD_SETTINGS = ['label', 'help', 'format'];

export async function fetchEntries(signal?: AbortSignal): Promise<Entries> {
  const read = (kind: string): Promise<Entry<Definition>[]> => fetchAll(`/registry?kind=${kind}`, signal);
  return entriesByKey((await Promise.all([read('layouts'), read('menus')])).flat());
}

function settingsIn(...definitions: readonly Definition[]): Path[] {
  const fields = keysIn(...definitions.map((one) => valueAt(one, ['fields'])));
  return [
    ...keysIn(...definitions).flatMap((key) => (key === 'fields' ? [] : [[key]])),
    ...fields.flatMap((field) => FIELD_SETTINGS.map((setting) => ['fields', field, setting])),
  ];
}

/** Puts the drafts on top of what is saved now, and asks about each setting that both people changed. */
async function rebase(resources: Resources, zone: string): Promise<void> {
  const entries = await fetchEntries();
  const plans = [...drafts.get().values()].map(({ base, value }) => {
    const [mine, start] = [tidy(value), startOf(value, entries)];
    const settings = settingsIn(mine, base, start.base).map((path) => {
      const [own, before, theirs] = [mine, base, start.base].map((one) => valueAt(one, path));
      const name = JSON.stringify([keyOf(value), path]);
      return { name, path, own, before, theirs, merged: merge(own, before, theirs, path.at(-1)) };
    });
    return { start, settings };
  });
  const clashes = plans.flatMap(({ start: { base }, settings }) =>
    settings.flatMap(({ name, path, own, before, theirs, merged }): Clash[] => {
      if (merged !== CLASH) return [];
      const side = (value: unknown): Reading => [value, valueWords(base, path, value, resources, zone)];
      const label = placeWords(base, path, resources);
      return [{ name, label, ...toldApart({ before: side(before), theirs: side(theirs), mine: side(own) }) }];
    }),
  );
  const yielded = clashes.length > 0 ? await ask('layout', clashes) : [];
  if (!yielded) throw new Error('Nothing was saved, since someone else changed this layout.');
  for (const { start, settings } of plans) {
    const value = settings.reduce(
      (whole, { name, path, own, merged }) =>
        yielded.includes(name) ? whole : withValueAt(whole, path, merged === CLASH ? own : merged),
      start.base,
    );
    keepDraft({ ...start, value });
  }
}

/** Says where on the panel a refusal belongs. */
function located(error: ApiError, sent: readonly Draft[], resources: Resources): Error {
  const [, index, , ...path] = pathOf(error.problem.pointer ?? '');
  const draft = sent[Number(index)];
  return draft ? new Error(`${placeWords(draft.value, path, resources)}: ${explain(error)}`, { cause: error }) : error;
}

/** Saves all the drafts as one change. If that fails, they stay. */
export async function saveDrafts(resources: Resources, zone: string, tries = 3): Promise<SavedChanges | undefined> {
  const sent = [...drafts.get().values()];
  if (sent.length === 0) return undefined;
  const changes = sent.map(({ value, version }) => {
    const unfinished = unfinishedIn(value);
    if (unfinished) throw new Error(`${placeWords(value, unfinished.path, resources)}: ${unfinished.detail}`);
    const definition = tidy(value);
    return { ...referenceOf(value), version, definition: isBlank(definition) ? null : definition };
  });
  try {
    const saved = await saveEntries({ changes });
    discardDrafts();
    return saved;
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    // A column may have been dropped since the panel opened, and the panel should show which.
    if (error.status === 400) void refresh('resources', 'registry');
    if (!['conflict', 'name_taken'].includes(error.problem.code) || tries === 1) throw located(error, sent, resources);
    await rebase(resources, zone);
    return saveDrafts(resources, zone, tries - 1);
  }
}
