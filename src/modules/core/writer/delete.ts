import type { Resource } from '../../../catalog/model.js';
import { ALWAYS } from '../../../catalog/resolve/predicate.js';
import type { RowImage } from '../../../catalog/row-image.js';
import { encodeKey } from '../../../query/record-key.js';
import { keyParts, recordNotFound } from '../reader/planning/record-keys.js';
import { type Outcome, refused, RowSkipped, SplitBatch, writeBisecting } from './bisect.js';
import { needsRights } from './cascade-steps.js';
import { walkCascade } from './cascade-walk.js';
import { effectsOf, withCascade } from './cascades.js';
import { writeIntercepted } from './intercepted.js';
import { changeEvent } from './journal.js';
import { isRefusal } from './refusals.js';
import { tableWriterFor } from './table-writer.js';
import type { DeletionPreview } from './values/deletion-preview.js';
import { rowsInScope } from './values/write-scope.js';
import { existingRows, explainByKey, isFault, lockRecords, requireChange, type WriteContext } from './write-context.js';

interface Deletion {
  readonly key: string;
}

/** A soft delete is an update, and sets off no foreign key. */
function isSoftDeleted({ manager }: WriteContext, { entity, kept }: Resource): boolean {
  return kept?.deleted !== undefined || (entity?.deleteDateColumn !== undefined && manager !== undefined);
}

export function deleteMany(write: WriteContext, resource: Resource, keys: readonly string[]): Promise<Outcome[]> {
  requireChange(write, resource, 'delete');
  const isSoft = isSoftDeleted(write, resource);

  async function remove(images: readonly RowImage[]): Promise<void> {
    await tableWriterFor(write, resource).delete(images);
    if (!resource.entity && !isSoft) return;
    // TypeORM does not say how many rows it deleted, and a trigger may take a mark off again.
    const tuples = images.map(({ key }) => key);
    const where = isSoft ? await existingRows(write, resource) : ALWAYS;
    if ((await write.lookups.find({ resource, where, tuples })).flat().length > 0) throw new RowSkipped();
  }

  async function run(batch: readonly Deletion[], intercepted: boolean): Promise<Map<Deletion, Outcome>> {
    const locked = await lockRecords(
      write,
      resource,
      batch.map(({ key }) => key),
    );
    const outcomes = new Map<Deletion, Outcome>();
    const origins = locked.flatMap((found, index) => {
      const row = batch[index] as Deletion;
      outcomes.set(row, isFault(found) ? refused(found) : { status: 'deleted', key: encodeKey(found.key) });
      return isFault(found) ? [] : { row, key: found.key, image: found };
    });
    if (origins.length === 0) return outcomes;
    const change = (): Promise<void> => remove(origins.map(({ image }) => image));
    if (intercepted) {
      const { images } = await writeIntercepted(write, resource, 'delete', origins, change);
      // The rows that the trigger let through are deleted in the usual way, so that their cascades are logged.
      if (origins.length > 1 && images.includes(undefined)) throw new SplitBatch();
      return outcomes;
    }
    await write.journal.noteRows(resource, origins);
    const complete = await withCascade(write, resource, { origins: isSoft ? [] : origins }, change);
    await write.journal.audit(
      origins.flatMap(({ row, image }) => changeEvent(resource, image, undefined).map((event) => complete(event, row))),
    );
    return outcomes;
  }

  return writeBisecting(
    write,
    keys.map((key) => ({ key })),
    {
      run,
      explain: ({ key }, error) => explainByKey(write, resource, key, error),
    },
  );
}

/** What else a deletion would change, as far as the caller may see. It locks and changes nothing. */
export async function previewDeletion(write: WriteContext, resource: Resource, key: string): Promise<DeletionPreview> {
  requireChange(write, resource, 'delete');
  const lookup = { resource, where: await rowsInScope(write, resource), tuples: [keyParts(resource, key) ?? []] };
  const found = await write.lookups.find(lookup).catch((error: unknown) => {
    throw isRefusal(error) ? recordNotFound(resource, key) : error;
  });
  const image = found[0]?.[0];
  if (!image) throw recordNotFound(resource, key);
  const keys = isSoftDeleted(write, resource) ? [] : [image.key];
  const { reached, faults, complete } = await walkCascade(write, resource, keys, { lock: false });
  const counted = { resource: resource.name, keys: [encodeKey(image.key)], details: { preview: 'delete' } };
  await write.journal.audit([{ action: 'record.count', ...counted }]);
  const fault = faults.get(0);
  if (fault)
    return { effects: [], complete: true, refusal: { code: fault.code, detail: fault.detail, hint: fault.hint } };
  if (keys.length === 0) return { effects: [], complete: true, soft: true, refusal: null };
  if (!needsRights(write)) return { effects: effectsOf(reached, () => true), complete, refusal: null };
  // Links in a join table that is no resource may lead to records that the caller cannot see.
  const shown = reached.filter(({ step, rows }) => rows && step.resource);
  return { effects: effectsOf(shown, ({ passes: [, exists] }) => exists === true), complete, refusal: null };
}
