import type { Resource } from '../../../catalog/model.js';
import { encodeKey } from '../../../query/record-key.js';
import type { RowImage } from '../../../stores/postgres/write/find-rows.js';
import { changeEvent } from './change-events.js';
import { conflictsOf } from './conflicts.js';
import { draftOf, type RowDraft, type Values } from './draft.js';
import { referencesOf } from './editable.js';
import { isolate, type Outcome, refused } from './isolate.js';
import { resolveReferences } from './references.js';
import { explainRefusal } from './refusals.js';
import { explainByKey, isFault, lockRecords, readBack, tellSegments } from './rows.js';
import { tableWriterFor } from './table-writer.js';
import { requireChange, type WriteContext } from './write-context.js';

export interface Update {
  readonly key: string;
  readonly values: Values;
  /** What fields must still hold for the update to go ahead. */
  readonly previous?: Values;
}

interface Edit extends Update {
  draft?: RowDraft;
}

export function updateMany(space: WriteContext, resource: Resource, updates: readonly Update[]): Promise<Outcome[]> {
  requireChange(space, resource, 'update');
  const references = referencesOf(resource, space.context.catalog);

  async function run(batch: readonly Edit[]): Promise<Map<Edit, Outcome>> {
    const outcomes = new Map<Edit, Outcome>();
    const locked = await lockRecords(
      space,
      resource,
      batch.map(({ key }) => key),
    );
    const open: { edit: Edit; draft: RowDraft; before: RowImage }[] = [];
    for (const [index, before] of locked.entries()) {
      const edit = batch[index] as Edit;
      if (isFault(before)) outcomes.set(edit, refused(before));
      else open.push({ edit, before, draft: (edit.draft = draftOf(space, resource, references, edit.values, before)) });
    }
    await resolveReferences(
      space,
      resource,
      references,
      open.map(({ draft }) => draft),
    );
    for (const { edit, draft, before } of open) {
      if (edit.previous) draft.faults.push(...(await conflictsOf(space, resource, references, edit.previous, before)));
      if (draft.faults.length > 0) outcomes.set(edit, refused(...draft.faults));
      else if (draft.cells.size === 0) outcomes.set(edit, { status: 'unchanged', key: encodeKey(before.key) });
    }

    const rows = open
      .filter(({ edit }) => !outcomes.has(edit))
      .map(({ edit, draft, before }) => ({ edit, before, key: before.key, cells: draft.cells }));
    if (rows.length === 0) return outcomes;
    await tellSegments(space, resource, rows);
    await tableWriterFor(space, resource).update(rows);
    const images = await readBack(
      space,
      resource,
      rows.map(({ edit }) => edit),
      rows.map(({ key }) => key),
    );
    await tellSegments(space, resource, rows);
    const events = rows.flatMap(({ edit, before, key }, index) => {
      const event = changeEvent(resource, before, images[index]);
      outcomes.set(edit, { status: event.length > 0 ? 'updated' : 'unchanged', key: encodeKey(key) });
      return event;
    });
    await space.audit(events);
    return outcomes;
  }

  return isolate(
    space,
    updates.map((update): Edit => ({ ...update })),
    {
      run,
      explain: ({ key, draft }, error) =>
        draft ? explainRefusal(space, resource, error, draft) : explainByKey(space, resource, key, error),
    },
  );
}
