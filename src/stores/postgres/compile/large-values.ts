import { holdsBytes } from '../../../catalog/field-facts.js';
import type { Field } from '../../../catalog/model.js';
import type { Subject } from '../../../catalog/resolve/predicate.js';
import { raw, type Sql, sql } from '../../../db/sql.js';
import { PREVIEW_CHARACTERS, WHOLE_UP_TO } from '../../../query/previews.js';
import { native } from './expressions.js';

// `octet_length` and `pg_column_size` read only a large value's header, and `substr` only the chunks up to its end.

const number = (value: number): Sql => raw(String(value));

/** Tells bytes from those that replace them, by their size, their size once compressed, and their start. */
function versionOf(bytes: Sql): Sql {
  return sql`(octet_length(${bytes}) || '-' || left(encode(sha256(
    int4send(pg_column_size(${bytes})) || substr(${bytes}, 1, 65536)), 'hex'), 16))`;
}

function cutText(text: Sql, { cut }: Subject): Sql {
  if (cut === 'end') return sql`':' || right(${text}, ${number(WHOLE_UP_TO.text)})`;
  return sql`CASE WHEN octet_length(${text}) <= ${number(WHOLE_UP_TO.text)} THEN ':' || ${text}
    ELSE octet_length(${text}) || ':' || substr(${text}, 1, ${number(PREVIEW_CHARACTERS)}) END`;
}

function cutBytes(bytes: Sql, { cut }: Subject): Sql {
  const most = number(WHOLE_UP_TO.bytes);
  if (cut === 'end') return sql`':' || substr(${bytes}, octet_length(${bytes}) - ${most} + 1)::text`;
  return sql`CASE WHEN octet_length(${bytes}) <= ${most} THEN ':' || ${bytes}::text
    ELSE octet_length(${bytes}) || ':' || ${cut === 'version' ? versionOf(bytes) : raw("''")} END`;
}

function cutOf(subject: Subject, stored: Sql, shown: Sql): Sql {
  const { field } = subject;
  if (holdsBytes(field)) return cutBytes(stored, subject);
  if (field.type === 'text' && field.source.kind === 'column' && !field.source.cast)
    return cutText(sql`${shown}::text`, subject);
  // Any other value has to be printed whole to be measured. The OFFSET has that done once.
  return sql`SELECT ${cutText(raw('printed'), subject)} FROM (SELECT ${shown}::text OFFSET 0) whole(printed)`;
}

/**
 * A subject that has `cut`, as text: `:` and the whole value, or else its size, `:`, and its start or its version.
 * `stored` is the value in its own type, and `shown` as it would be fetched.
 */
export function cutValue(subject: Subject, stored: Sql, shown: Sql): Sql {
  return sql`(${cutOf(subject, stored, shown)})`;
}

/** A field of bytes in hex or, past `most` bytes, in the words that `parseSummary` reads. */
export function bytesOrSummary(field: Field, alias: string, most: number): Sql {
  const bytes = native(field, alias).sql;
  return sql`CASE WHEN octet_length(${bytes}) <= ${number(most)} THEN ${bytes}::text
    ELSE octet_length(${bytes}) || ' bytes, sha256 ' || encode(sha256(${bytes}), 'hex') || ', version ' || ${versionOf(bytes)}
    END`;
}

/** Some of a field's bytes, in base64, after their version and a `:`. */
export function sliceOf(bytes: Sql, { start, length }: { readonly start: number; readonly length: number }): Sql {
  return sql`(${versionOf(bytes)} || ':' || encode(substr(${bytes}, ${number(start + 1)}, ${number(length)}), 'base64'))`;
}
