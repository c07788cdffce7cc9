import { holdsBytes } from '../../../catalog/field-facts.js';
import type { Field } from '../../../catalog/model.js';
import type { Subject } from '../../../catalog/resolve/predicate.js';
import { identifier, raw, type Sql, sql } from '../../../db/sql.js';
import { PREVIEW_CHARACTERS, WHOLE_UP_TO } from '../../../query/previews.js';
import { native } from './expressions.js';
import type { Row } from './from-clause.js';

// `octet_length` and `pg_column_size` read only a large value's header, and `substr` only the chunks up to its end.

const number = (value: number): Sql => raw(String(value));

/** Bytes up to this size are hashed whenever their version is asked for. */
const HASHED_UP_TO = 256 * 1024;

const hexDigest = (bytes: Sql): Sql => sql`encode(sha256(${bytes}), 'hex')`;

/** The size and a digest of the start. It is quick, and tells most bytes from those that replace them. */
function markOf(bytes: Sql): Sql {
  return sql`(octet_length(${bytes}) || '-' || left(${hexDigest(sql`substr(${bytes}, 1, ${number(HASHED_UP_TO)})`)}, 16))`;
}

/** What `versionOf` gives or, for long bytes, a provisional version for `ExactVersions`. */
function versionIn(bytes: Sql, row: Row | undefined): Sql {
  // A view and a union of tables have no system columns, and a grant on some columns does not cover them.
  const { table, hasChildren, byColumn } = row?.resource ?? {};
  const isStamped = row && (table?.kind === 'table' || table?.kind === 'partitioned') && !hasChildren && !byColumn;
  const stamp = isStamped
    ? sql`${identifier(row.alias, 'xmin')}::text || ${identifier(row.alias, 'ctid')}::text`
    : raw("''");
  return sql`${markOf(bytes)} || CASE WHEN octet_length(${bytes}) > ${number(HASHED_UP_TO)} THEN '@' || ${stamp} ELSE '' END`;
}

function cutText(text: Sql, { cut }: Subject): Sql {
  if (cut === 'end') return sql`':' || right(${text}, ${number(WHOLE_UP_TO.text)})`;
  return sql`CASE WHEN octet_length(${text}) <= ${number(WHOLE_UP_TO.text)} THEN ':' || ${text}
    ELSE octet_length(${text}) || ':' || substr(${text}, 1, ${number(PREVIEW_CHARACTERS)}) END`;
}

function cutBytes(bytes: Sql, { cut }: Subject, row: Row | undefined): Sql {
  const most = number(WHOLE_UP_TO.bytes);
  if (cut === 'end') return sql`':' || substr(${bytes}, octet_length(${bytes}) - ${most} + 1)::text`;
  return sql`CASE WHEN octet_length(${bytes}) <= ${most} THEN ':' || ${bytes}::text
    ELSE octet_length(${bytes}) || ':' || ${cut === 'version' ? versionIn(bytes, row) : raw("''")} END`;
}

function cutOf(subject: Subject, stored: Sql, shown: Sql, row: Row | undefined): Sql {
  const { field } = subject;
  if (holdsBytes(field)) return cutBytes(stored, subject, field.source.kind === 'column' ? row : undefined);
  if (field.type === 'text' && field.source.kind === 'column' && !field.source.cast)
    return cutText(sql`${shown}::text`, subject);
  // Any other value has to be printed whole to be measured. The OFFSET has that done once.
  return sql`SELECT ${cutText(raw('printed'), subject)} FROM (SELECT ${shown}::text OFFSET 0) whole(printed)`;
}

/**
 * A subject that has `cut`, as text: `:` and the whole value, or else its size, `:`, and its start or its version.
 * `stored` is the value in its own type, and `shown` as it would be fetched. `row` is given if it holds the value.
 */
export function cutValue(subject: Subject, stored: Sql, shown: Sql, row: Row | undefined): Sql {
  return sql`(${cutOf(subject, stored, shown, row)})`;
}

/** A field of bytes in hex or, past `most` bytes, in the words that `parseSummary` reads. */
export function bytesOrSummary(field: Field, alias: string, most: number): Sql {
  const bytes = native(field, alias).sql;
  return sql`CASE WHEN octet_length(${bytes}) <= ${number(most)} THEN ${bytes}::text
    ELSE octet_length(${bytes}) || ' bytes, sha256 ' || ${hexDigest(bytes)} END`;
}

/** Some of a field's bytes: their SHA-256, or else the whole value's mark, a `:`, and themselves in base64. */
export function sliceOf(bytes: Sql, { start, length, digest }: NonNullable<Subject['slice']>): Sql {
  const slice = sql`substr(${bytes}, ${number(start + 1)}, ${number(length)})`;
  return digest ? hexDigest(slice) : sql`(${markOf(bytes)} || ':' || encode(${slice}, 'base64'))`;
}
