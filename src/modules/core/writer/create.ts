import { columnFields } from '../../../catalog/field-facts.js';
import type { Resource } from '../../../catalog/model.js';
import type { RowImage } from '../../../catalog/row-image.js';
import { encodeKey } from '../../../query/record-key.js';
import { cellsIn } from '../../../stores/postgres/write/cells.js';
import { drawDefaults } from '../../../stores/postgres/write/key-defaults.js';
import { shownValue } from '../reader/presenting/present.js';
import { type Outcome, refused, RowSkipped, RowsRejected, writeBisecting } from './bisect.js';
import { draftOf, type RowDraft } from './draft.js';
import { writeIntercepted } from './intercepted.js';
import { changeEvent } from './journal.js';
import { resolveReferences } from './references.js';
import { explainRefusal } from './refusals.js';
import { tableWriterFor } from './table-writer.js';
import { isSame } from './values/compare.js';
import { isRequired, lockedField, type Reference, referencesOf } from './values/editable.js';
import { type Fault, faultOf } from './values/fault.js';
import type { Values } from './values/given-values.js';
import { required } from './values/to-cell.js';
import { readBack, requireChange, type WriteContext } from './write-context.js';

interface Creation {
  readonly values: Values;
  draft?: RowDraft;
}

/**
 * Adds a fault for each required field that was not given. Call it only for a row that is refused anyway, because
 * otherwise a trigger or a listener may still fill the field in.
 */
function withMissing(
  { context }: WriteContext,
  resource: Resource,
  references: readonly Reference[],
  values: Values,
  faults: readonly Fault[],
): Fault[] {
  const named = new Set([
    ...Object.keys(values),
    ...faults.map(({ field }) => field),
    ...references.flatMap(({ relation, from }) =>
      Object.hasOwn(values, relation.name) ? [...from, relation.polymorphic?.field].map((field) => field?.name) : [],
    ),
  ]);
  const missing = columnFields(resource).filter(
    (field) =>
      isRequired(resource, field) &&
      !named.has(field.name) &&
      context.policy.visibility(resource, field.name) !== 'hidden',
  );
  // It would be no help to ask for a value that the caller may not give.
  return [...faults, ...missing.map(({ name }) => faultOf(required(name), name))].map((fault) =>
    fault.code === 'required' && fault.field && context.policy.isLocked?.(resource, fault.field)
      ? faultOf(lockedField(fault.field), fault.field)
      : fault,
  );
}

/** Rejects the new records that were given another value for a locked field than the one that they got by default. */
function checkLocked(rows: readonly Creation[], images: readonly (RowImage | undefined)[]): void {
  const names = rows.map(({ draft }, index) => {
    const [field] =
      [...(draft?.expected ?? [])].find(
        ([locked, value]) => !isSame(locked, shownValue(locked, images[index]?.values.get(locked)), value),
      ) ?? [];
    return field && draft?.setBy.get(field);
  });
  const first = names.find((name) => name !== undefined);
  if (first === undefined) return;
  throw new RowsRejected(
    rows.filter((_, index) => names[index] === first),
    faultOf(lockedField(first), first),
  );
}

/** A trigger that routes a row gives back no key, so the key's defaults are drawn first, to find the row by. */
async function createIntercepted(
  write: WriteContext,
  resource: Resource,
  rows: readonly Creation[],
): Promise<Map<Creation, Outcome>> {
  const filled = rows.map((row) => ({ row, values: row.values, cells: new Map(row.draft?.cells) }));
  for (const field of resource.key) {
    const lacking = filled.filter(({ cells }) => !cells.has(field));
    const drawn = await drawDefaults(write.session, resource, field, lacking.length);
    drawn.forEach((cell, index) => lacking[index]?.cells.set(field, cell));
  }
  const asked = filled.map((one) => ({ ...one, key: cellsIn(resource.key, one.cells) }));
  const insert = (): Promise<unknown> => tableWriterFor(write, resource).insert(filled);
  const { outcomes, images } = await writeIntercepted(write, resource, 'create', asked, insert);
  checkLocked(rows, images);
  return outcomes;
}

export function createMany(write: WriteContext, resource: Resource, rows: readonly Values[]): Promise<Outcome[]> {
  requireChange(write, resource, 'create');
  const references = referencesOf(resource, write.context.catalog);

  async function run(batch: readonly Creation[], intercepted: boolean): Promise<Map<Creation, Outcome>> {
    const drafts = batch.map((row) => (row.draft = draftOf(write, resource, references, row.values)));
    await resolveReferences(write, resource, references, drafts);
    const outcomes = new Map<Creation, Outcome>();
    for (const row of batch) {
      const faults = row.draft?.faults ?? [];
      if (faults.length > 0)
        outcomes.set(row, refused(...withMissing(write, resource, references, row.values, faults)));
    }
    const sound = batch.filter((row) => !outcomes.has(row));
    if (intercepted) return new Map([...outcomes, ...(await createIntercepted(write, resource, sound))]);
    const keys = await tableWriterFor(write, resource).insert(drafts.filter(({ faults }) => faults.length === 0));
    if (!keys.every((key) => key !== undefined)) throw new RowSkipped();
    const images = await readBack(write, resource, sound, keys);
    checkLocked(sound, images);
    await write.journal.noteRows(resource, images);
    await write.journal.audit(images.flatMap((image) => changeEvent(resource, undefined, image)));
    sound.forEach((row, index) => outcomes.set(row, { status: 'created', key: encodeKey(images[index]?.key ?? []) }));
    return outcomes;
  }

  async function explain({ values, draft }: Creation, error: unknown): Promise<Fault[]> {
    const faults = await explainRefusal(write, resource, error, draft);
    return faults.some(({ code }) => code === 'required')
      ? withMissing(write, resource, references, values, faults)
      : faults;
  }

  return writeBisecting(
    write,
    rows.map((values): Creation => ({ values })),
    { run, explain },
  );
}
