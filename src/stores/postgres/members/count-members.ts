import type { TextReader } from '../../../db/database.js';
import type { Selection } from '../../../catalog/resolve/selection.js';
import { compileCount } from '../compile/count.js';
import { type Chunk, chunksFrom } from './chunks.js';
import type { Apart } from './member-rows.js';
import { withChunk } from './sent-keys.js';

export async function countOn(database: TextReader, selection: Selection, cap?: number): Promise<number> {
  const [[count] = []] = await database.text(compileCount(selection, cap));
  return Number(count);
}

/** Has the source count the rows of one chunk after another, and stops at `cap`. */
export async function countChunks(source: TextReader, selection: Apart, first: Chunk, cap = Infinity): Promise<number> {
  let count = 0;
  for await (const chunk of chunksFrom(first)) {
    count += await countOn(source, withChunk<Selection>(selection, chunk));
    if (count >= cap) return cap;
  }
  return count;
}
