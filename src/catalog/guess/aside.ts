import { singular } from '../draft/singular.js';
import { isIdentifier, type Table } from './table.js';
import { BOOKKEEPING, CREATED, UPDATED } from './vocabulary.js';

/** Tables that frameworks and common libraries keep for themselves, by their names in snake case. */
const FRAMEWORK_TABLES = [
  // Migrations.
  /^(\w+_)?(schema_)?migrations(_lock|_history)?$|^(ar_internal_metadata|alembic_version|sequelize_(meta|data))$/,
  /^(flyway_schema_history|databasechangelog(lock)?|schema_(version|info)|goose_db_version|doctrine_migration_versions)$/,
  // Rails.
  /^(active_storage|action_(text|mailbox)|active_admin|solid_(queue|cache|cable)|good_job|que|flipper|pghero|blazer)_/,
  /^(good_jobs|delayed_jobs|friendly_id_slugs|pg_search_documents|version_associations)$/,
  // Django.
  /^(django|thumbnail|easy_thumbnails|south|celery|authtoken|reversion|axes|otp)_|^auth_permission$|^wagtailsearch_/,
  // Odoo and Tryton.
  /^ir_(?!attachment$)/,
  // Laravel, Symfony, Phoenix, Spring and Node.js.
  /^(failed_jobs|job_batches|cache(_locks)?|password_reset(s|_tokens)|personal_access_tokens|messenger_messages)$/,
  /^(telescope|oban|qrtz|spring_session|batch_(job|step)|hibernate|typeorm|strapi|directus|oauth2?)(_|$)/,
  /^(verification_tokens?|query_result_cache|job_record|search_index_item|shedlock|spatial_ref_sys)$/,
];
const FRAMEWORK_SCHEMAS = /^(graphile_worker|pgboss|hdb_catalog|drizzle|hangfire|cron|supabase_\w+|realtime|_\w+)$/;

/** Frameworks use these names, and so do businesses. Only the columns tell which this is. */
const BY_COLUMNS: Readonly<Record<string, readonly RegExp[]>> = {
  version: [/^whodunnit$/],
  session: [/^(session_id|sess|expires?(_at)?|last_activity)$/],
  job: [/^queue$/, /^payload$/],
  audit: [/^audited_changes$/],
};

function isFrameworkTable({ resource, words, columns }: Table): boolean {
  const has = (pattern: RegExp): boolean => columns.some((column) => pattern.test(column.words));
  const stem = singular(words);
  return (
    FRAMEWORK_TABLES.some((pattern) => pattern.test(words)) ||
    FRAMEWORK_SCHEMAS.test(resource.table.schema) ||
    (Object.hasOwn(BY_COLUMNS, stem) && BY_COLUMNS[stem]?.every(has) === true)
  );
}

/** It pairs records and says nothing more of them. Its references need no constraints. */
function isJoinTable(table: Table): boolean {
  const { resource, columns } = table;
  const isOwnKey = resource.key.length === 1;
  const references = columns.filter((column) => isIdentifier(column) && !(isOwnKey && column.isKey));
  const isTechnical = (words: string): boolean =>
    [CREATED, UPDATED, BOOKKEEPING, /^deleted_at$/].some((pattern) => pattern.test(words));
  const pointsAway = references.filter(({ reference, words }) => reference ?? /(^|_)id(_|$)/.test(words));
  const isPointedAt = [...resource.relations.values()].some(({ owning, through }) => !owning && !through);
  // With a key and a date of its own, it may well be a thing, such as a subscription or a visit.
  const isPair = resource.uniques.some(({ length }) => length > 1) || /.+_.+s$|_rel$/.test(table.words);
  const isThing =
    isOwnKey &&
    !isPair &&
    columns.some(({ words }) => CREATED.test(words)) &&
    !columns.some(({ words }) => BOOKKEEPING.test(words));
  return (
    !isThing &&
    pointsAway.length >= 2 &&
    references.length <= 3 &&
    !(isOwnKey && isPointedAt) &&
    columns.every((column) => isIdentifier(column) || isTechnical(column.words))
  );
}

const TRANSLATIONS = /_(translations?|i18n|locales)$/;

export function isTranslationOf(table: Table, other: Table): boolean {
  return TRANSLATIONS.test(table.words) && singular(table.words.replace(TRANSLATIONS, '')) === singular(other.words);
}

/** The heading under which a table is kept out of the menu, if it is one that staff have no business in. */
export function asideAs(table: Table): string | undefined {
  const { resource, definition, words, columns } = table;
  if (resource.external || definition.label !== undefined || definition.segments?.length) return undefined;
  if (isFrameworkTable(table)) return 'Framework tables';
  if (isJoinTable(table)) return 'Join tables';
  const hasLocale = columns.some((column) => /^(locale|lang(uage)?)(_code|_id)?$/.test(column.words));
  return TRANSLATIONS.test(words) && hasLocale ? 'Translations' : undefined;
}
