import type { Folding } from '../../../catalog/folding.js';
import type { Session } from '../../../db/database.js';
import { raw, sql } from '../../../db/sql.js';
import { fold } from '../../../stores/values/fold.js';

/** Latin, Greek and Cyrillic letters, punctuation, ligatures and full-width forms, as `backroom.fold` has them. */
const RANGES = [
  [0xa0, 0x52f],
  [0x1e00, 0x217f],
  [0x3000, 0x3000],
  [0xfb00, 0xfb06],
  [0xff01, 0xff9f],
] as const;

function foldable(): string[] {
  return RANGES.flatMap(([first, last]) => Array.from({ length: last - first + 1 }, (_, index) => first + index))
    .map((point) => String.fromCodePoint(point))
    .filter((character) => fold(character) !== character);
}

/**
 * The characters that the database's encoding has, along with what they fold to. Only a conversion that fails tells,
 * and only a code block can go on after one. It makes nothing, and runs on a standby.
 */
async function encodable(session: Session, characters: readonly string[]): Promise<string[]> {
  const texts = characters.map((character) => Buffer.from(character + fold(character)).toString('hex'));
  await session.query(sql`
    DO $$ DECLARE hex text; known text := '';
    BEGIN
      FOREACH hex IN ARRAY '{${raw(texts.join())}}'::text[] LOOP
        BEGIN
          PERFORM convert_from(decode(hex, 'hex'), 'UTF8');
          known := known || 'y';
        EXCEPTION WHEN untranslatable_character THEN known := known || 'n';
        END;
      END LOOP;
      PERFORM set_config('backroom.encodable', known, true);
    END $$`);
  const [[known] = []] = await session.text(sql`SELECT current_setting('backroom.encodable')`);
  return characters.filter((_, index) => known?.[index] === 'y');
}

/** Asks a source apart, inside a transaction, what the migration that made `backroom.fold` asked the home. */
export async function readFolding(session: Session): Promise<Folding> {
  const [[encoding, collation] = []] = await session.text(sql`
    SELECT getdatabaseencoding(), (
      SELECT collname FROM pg_collation
      WHERE collname IN ('pg_c_utf8', 'und-x-icu', 'C.utf8') AND collnamespace = 'pg_catalog'::regnamespace
      ORDER BY collname = 'pg_c_utf8' DESC, collname = 'und-x-icu' DESC LIMIT 1)`);
  if (encoding === 'UTF8') return { kind: 'unicode', collation: collation ?? 'default' };
  const kind = encoding === 'SQL_ASCII' ? 'bytes' : 'characters';
  const characters = kind === 'bytes' ? foldable() : await encodable(session, foldable());
  return { kind, pairs: Object.fromEntries(characters.map((character) => [character, fold(character)])) };
}
