import type { Resource } from '../../../catalog/model.js';
import type { RowImage } from '../../../catalog/row-image.js';
import { encodeKey } from '../../../query/record-key.js';
import { findRows } from '../../../stores/postgres/write/find-rows.js';
import { type Outcome, refused, RowSkipped, writeBisecting } from './bisect.js';
import { changeEvent } from './journal.js';
import { tableWriterFor } from './table-writer.js';
import { existingRows, explainByKey, isFault, lockRecords, requireChange, type WriteContext } from './write-context.js';

interface Deletion {
  readonly key: string;
}

export function deleteMany(write: WriteContext, resource: Resource, keys: readonly string[]): Promise<Outcome[]> {
  requireChange(write, resource, 'delete');

  async function run(batch: readonly Deletion[]): Promise<Map<Deletion, Outcome>> {
    const locked = await lockRecords(
      write,
      resource,
      batch.map(({ key }) => key),
    );
    const images = locked.filter((found): found is RowImage => !isFault(found));
    const tuples = images.map(({ key }) => key);
    await write.journal.noteRows(resource, images);
    if (images.length > 0) await tableWriterFor(write, resource).delete(tuples);
    const left = await findRows(write.session, { resource, where: await existingRows(write, resource), tuples });
    if (left.flat().length > 0) throw new RowSkipped();
    await write.journal.audit(images.flatMap((image) => changeEvent(resource, image, undefined)));
    return new Map(
      locked.map((found, index) => [
        batch[index] as Deletion,
        isFault(found) ? refused(found) : { status: 'deleted', key: encodeKey(found.key) },
      ]),
    );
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
