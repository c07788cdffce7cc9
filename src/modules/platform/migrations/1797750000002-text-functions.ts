import type { MigrationInterface, QueryRunner } from 'typeorm';

/** Letters that Unicode does not split into a base and an accent. */
const STROKED = ['øđłħŧðıς', 'odlhtdiσ'];
const LIGATURES = { ß: 'ss', æ: 'ae', œ: 'oe', þ: 'th' };

/**
 * `fold` ignores case and accents, and `lowercase` only case. They need no extension, do not depend on the database's
 * locale, and are immutable, so an index can be built on them. Their meaning must therefore never change.
 */
export class TextFunctions1797750000002 implements MigrationInterface {
  readonly name = 'TextFunctions1797750000002';

  async up(runner: QueryRunner): Promise<void> {
    const [{ unicode, collation }] = (await runner.query(`
      SELECT getdatabaseencoding() = 'UTF8' AS unicode,
        (SELECT collname FROM pg_collation WHERE collname IN ('pg_c_utf8', 'und-x-icu', 'C.utf8')
           AND getdatabaseencoding() = 'UTF8' AND collnamespace = 'pg_catalog'::regnamespace
         ORDER BY collname = 'pg_c_utf8' DESC, collname = 'und-x-icu' DESC LIMIT 1) AS collation`)) as [
      { unicode: boolean; collation: string | null },
    ];
    const lowered = `lower($1 COLLATE pg_catalog."${collation ?? 'default'}") COLLATE pg_catalog."C"`;
    const unaccented = `regexp_replace(normalize(${lowered}, NFD), '[\\u0300-\\u036f]', '', 'g')`;
    const folded = Object.entries(LIGATURES).reduce(
      (text, [letter, letters]) => `replace(${text}, '${letter}', '${letters}')`,
      `translate(${unaccented}, '${STROKED[0]}', '${STROKED[1]}')`,
    );
    // Most text is ASCII, which needs none of that work.
    const fold = unicode
      ? `CASE WHEN octet_length($1) = length($1) THEN lower($1 COLLATE pg_catalog."C") ELSE ${folded} END`
      : lowered;
    const traits = 'RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE';
    await runner.query(`
      CREATE FUNCTION backroom.lowercase(text) ${traits} RETURN ${lowered};
      CREATE FUNCTION backroom.fold(text) ${traits} RETURN ${fold}`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP FUNCTION backroom.fold, backroom.lowercase');
  }
}
