import { type Answer, type Ask, FIELDS, type Read } from './read.js';

/** A masked value shows no more than its end. */
const STUB = /^•+ ?/;

/** The sides differ in how they spell a value, and Forest keeps a time only to the millisecond. */
function spelled(field: string, value: unknown): string {
  if (value === undefined) throw new Error(`An answer has no ${field}.`);
  if (field === 'created_at') return new Date(value as string).toISOString();
  return field === 'amount' ? Number(value).toFixed(2) : String(value);
}

function difference(read: Read, ours: Answer, theirs: Answer): string | undefined {
  if (ours.count !== theirs.count) return `a count of ${ours.count} against ${theirs.count}`;
  if (ours.rows.length !== theirs.rows.length) return `${ours.rows.length} rows against ${theirs.rows.length}`;
  for (const [index, row] of ours.rows.entries()) {
    for (const field of ['id', ...FIELDS[read.resource]]) {
      const [our, their] = [spelled(field, row[field]), spelled(field, theirs.rows[index]?.[field])];
      const same = read.reader.masked.includes(field)
        ? STUB.test(our) && their.endsWith(our.replace(STUB, ''))
        : our === their;
      if (!same) return `${field} of row ${index + 1} is ${our} against ${their}`;
    }
  }
  return undefined;
}

/** Fails unless Backroom gives some rows, and every other side gives the same values, order and count. */
export async function checkSameRows(read: Read, backroom: Ask, others: Readonly<Record<string, Ask>>): Promise<void> {
  const what = `${read.segment?.name ?? read.resource} as ${read.reader.name}`;
  const ours = await backroom();
  if (ours.rows.length === 0) throw new Error(`There is nothing to compare in ${what}. Use a larger scale.`);
  for (const [side, ask] of Object.entries(others)) {
    const found = difference(read, ours, await ask());
    if (found) throw new Error(`Backroom and ${side} differ on ${what}: ${found}.`);
  }
}
