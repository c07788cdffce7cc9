// `backroom.fold` and `backroom.lowercase`, written out in PostgreSQL's own functions. Users build indexes on these
// expressions, and an index serves only the very expression that it was built on, so they must never change.
import type { Folding } from '../catalog/folding.js';
import { identifier, raw, type Sql, sql } from './sql.js';

type Pairs = readonly (readonly [string, string])[];

/** Letters that Unicode does not split into a base and an accent, and the marks that word processors put for plain ones. */
const PLAINER = ['øđłħŧðıς‘’ʼ′“”‐–—−', `odlhtdiσ''''""----`] as const;
const LIGATURES: Pairs = Object.entries({ ß: 'ss', æ: 'ae', œ: 'oe', þ: 'th' });

/** Constants are written into the text, since a bound value would not match an index. None comes from a caller. */
function literal(text: string): Sql {
  return raw(`${text.includes('\\') ? 'E' : ''}'${text.replace(/['\\]/g, '$&$&')}'`);
}

const collated = (text: Sql, collation = 'C'): Sql => sql`${text} COLLATE pg_catalog.${identifier(collation)}`;

/** Without the column's own type and collation, the expression is the same in an index and in any statement. */
const plain = (text: Sql): Sql => collated(sql`(${text})::text`);

function replaced(text: Sql, pairs: Pairs): Sql {
  return pairs.reduce((inner, [from, to]) => sql`replace(${inner}, ${literal(from)}, ${literal(to)})`, text);
}

function inUnicode(text: Sql, collation: string): Sql {
  const split = sql`normalize(${replaced(text, [['´', "'"]])}, NFKD)`;
  const lowered = collated(sql`lower(${collated(split, collation)})`);
  const unaccented = sql`regexp_replace(${lowered}, ${literal('[\\u0300-\\u036f]')}, '', 'g')`;
  return replaced(sql`translate(${unaccented}, ${literal(PLAINER[0])}, ${literal(PLAINER[1])})`, LIGATURES);
}

function byCharacter(text: Sql, pairs: Pairs): Sql {
  const single = pairs.filter(([, to]) => to.length === 1);
  const side = (index: 0 | 1): Sql => literal(single.map((pair) => pair[index]).join(''));
  return replaced(
    sql`translate(lower(${text}), ${side(0)}, ${side(1)})`,
    pairs.filter(([, to]) => to.length !== 1),
  );
}

/** `translate` would take a character apart into its bytes, so each is looked up. No index can hold a subquery. */
function byBytes(text: Sql, pairs: object): Sql {
  const unit = literal('[\\x01-\\x7f]+|[\\xc2-\\xf4][\\x80-\\xbf]+|.');
  return collated(sql`(
    SELECT string_agg(coalesce(${JSON.stringify(pairs)}::jsonb ->> found[1], found[1]), '' ORDER BY place)
    FROM regexp_matches(lower(${text}), ${unit}, 'g') WITH ORDINALITY AS parts(found, place))`);
}

export function builtInFold(given: Sql, folding: Folding): Sql {
  const text = plain(given);
  // Most text is ASCII, which needs none of the work. Only in UTF-8 do the lengths tell.
  const [isAscii, folded] =
    folding.kind === 'unicode'
      ? [sql`octet_length(${text}) = length(${text})`, inUnicode(text, folding.collation)]
      : [
          sql`${text} !~ ${literal('[^\\x01-\\x7f]')}`,
          folding.kind === 'bytes' ? byBytes(text, folding.pairs) : byCharacter(text, Object.entries(folding.pairs)),
        ];
  return sql`(CASE WHEN ${isAscii} THEN lower(${text}) ELSE ${folded} END)`;
}

export function builtInLowercase(text: Sql, folding: Folding): Sql {
  const collation = folding.kind === 'unicode' ? folding.collation : 'default';
  return sql`(${collated(sql`lower(${collated(sql`(${text})`, collation)})`)})`;
}

/** Whether PostgreSQL's own spelling of an index's expression is `builtInFold` of the column, which may be quoted. */
export function isBuiltInFold(definition: string, column: readonly string[], folding: Folding): boolean {
  const [, argument = ''] =
    /^\(?\s*CASE\s+WHEN (?:octet_length)?\(+(.+?)\)?(?:::text)?\)? COLLATE "C"\)/s.exec(definition) ?? [];
  const marks =
    folding.kind === 'unicode' ? ['NFKD', folding.collation, PLAINER[0], "'th'"] : Object.keys(folding.pairs);
  return column.includes(argument) && marks.every((mark) => definition.includes(mark));
}
