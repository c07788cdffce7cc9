import type { Selection } from '../../../catalog/resolve/selection.js';
import type { TextReader } from '../../../db/database.js';
import { compileCount } from '../compile/count.js';
import type { BothSides } from './both-sides.js';
import type { Chunk } from './chunks.js';
import type { Apart } from './member-rows.js';
import { overAllChunks, withChunk } from './sent-keys.js';

/** Counting chunk by chunk can stop early, but may scan the table for each. It is worth that for so many chunks. */
const CHUNKS_TO_CAP = 4;

export async function countOn(database: TextReader, selection: Selection, cap?: number): Promise<number> {
  const [[count] = []] = await database.text(compileCount(selection, cap));
  return Number(count);
}

/** Has the source count the rows of these chunks, and stops at `cap`. */
export async function countChunks(sides: BothSides, selection: Apart, first: Chunk, cap = Infinity): Promise<number> {
  let [count, chunk, latest] = [0, first, first.count];
  while (chunk.next && cap - count <= latest * CHUNKS_TO_CAP) {
    latest = await countOn(sides.source, withChunk<Selection>(selection, chunk));
    count += latest;
    if (count >= cap) return cap;
    chunk = await chunk.next();
  }
  const [[rest] = []] = await overAllChunks<Selection>(sides, selection, chunk, (sent) => compileCount(sent));
  return Math.min(count + Number(rest), cap);
}
