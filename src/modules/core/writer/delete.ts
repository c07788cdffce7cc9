import type { Resource } from '../../../catalog/model.js';
import { encodeKey } from '../../../query/record-key.js';
import { findRows, type RowImage } from '../../../stores/postgres/write/find-rows.js';
import { changeEvent } from './change-events.js';
import { Ignored, isolate, type Outcome, refused } from './isolate.js';
import { explainByKey, isFault, lockRecords, tellSegments } from './rows.js';
import { tableWriterFor } from './table-writer.js';
import { existingRows, requireChange, type WriteContext } from './write-context.js';

interface Deletion {
  readonly key: string;
}

export function deleteMany(space: WriteContext, resource: Resource, keys: readonly string[]): Promise<Outcome[]> {
  requireChange(space, resource, 'delete');

  async function run(batch: readonly Deletion[]): Promise<Map<Deletion, Outcome>> {
    const locked = await lockRecords(
      space,
      resource,
      batch.map(({ key }) => key),
    );
    const images = locked.filter((found): found is RowImage => !isFault(found));
    const tuples = images.map(({ key }) => key);
    await tellSegments(space, resource, images);
    if (images.length > 0) await tableWriterFor(space, resource).delete(tuples);
    const left = await findRows(space.session, { resource, where: await existingRows(space, resource), tuples });
    if (left.flat().length > 0) throw new Ignored();
    await space.audit(images.flatMap((image) => changeEvent(resource, image, undefined)));
    return new Map(
      locked.map((found, index) => [
        batch[index] as Deletion,
        isFault(found) ? refused(found) : { status: 'deleted', key: encodeKey(found.key) },
      ]),
    );
  }

  return isolate(
    space,
    keys.map((key) => ({ key })),
    {
      run,
      explain: ({ key }, error) => explainByKey(space, resource, key, error),
    },
  );
}
