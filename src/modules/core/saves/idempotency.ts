import { createHash, scrypt } from 'node:crypto';
import type { HomeQueryable } from '../../../db/home.js';
import { sql } from '../../../db/sql.js';
import { parseExactJson, stringifyExactJson } from '../../../query/exact-json.js';
import { Problem } from '../../../query/problem.js';
import type { RequestContext, Submission } from '../../platform/http/request-context.js';
import type { Effect } from '../pending/effect.js';
import type { StagedWrite } from '../pending/staged-write.js';

type Request = Pick<RequestContext, 'caller' | 'submission'>;

interface Earlier {
  readonly outcome: unknown;
}

interface KeptKey {
  readonly userId: string;
  readonly key: string;
  readonly fingerprint: string;
}

const EXPIRY = sql`now() - interval '24 hours'`;
/** Stored in place of an outcome, which is JSON, if nobody can tell whether the change was made. */
const UNKNOWN = 'unknown';
/** As costly to guess from as a stored password. */
const SLOW_HASH = { N: 2 ** 15, r: 8, p: 3, maxmem: 2 ** 26 };

export function checkIdempotencyKey(key: string | undefined): void {
  if (key === undefined || /^[ -~]{1,255}$/.test(key)) return;
  throw new Problem(400, 'invalid_idempotency_key', 'An Idempotency-Key is 1 to 255 printable ASCII characters.');
}

export function idempotencyKeyReused(): Problem {
  return new Problem(422, 'idempotency_key_reused', 'This Idempotency-Key was already used for another request.', {
    hint: 'Use a new key for each new request, and the same one only to retry.',
  });
}

async function identify({ key, method, url, body }: Submission, userId: string, content: unknown): Promise<string> {
  checkIdempotencyKey(key);
  const text = stringifyExactJson([method, url, body ?? null, content ?? null]);
  const fingerprint = createHash('sha256').update(text).digest('hex');
  if (!Object.keys(body ?? {}).some((name) => name.endsWith('password'))) return fingerprint;
  return new Promise((resolve, reject) =>
    scrypt(fingerprint, `${userId} ${key}`, 32, SLOW_HASH, (error, hash) =>
      error ? reject(error) : resolve(hash.toString('hex')),
    ),
  );
}

async function find(
  home: HomeQueryable,
  userId: string,
  key: string,
  fingerprint: string,
): Promise<Earlier | undefined> {
  const [row] = await home.query<{ fingerprint: string; outcome: string | null }>(sql`
    SELECT fingerprint, outcome FROM backroom.idempotency_keys
    WHERE user_id = ${userId} AND key = ${key} AND created_at > ${EXPIRY}`);
  if (!row) return undefined;
  if (row.fingerprint !== fingerprint) throw idempotencyKeyReused();
  if (row.outcome === UNKNOWN) {
    throw new Problem(409, 'outcome_unknown', 'The database cannot tell whether this request was carried out.', {
      hint: 'Look at the data. If the change is missing, make it again with a new Idempotency-Key.',
    });
  }
  return { outcome: row.outcome === null ? undefined : parseExactJson(row.outcome) };
}

/** False if the key is in use. Each new key clears away some expired ones, which keeps the table small without a job. */
async function insertKey(home: HomeQueryable, { userId, key, fingerprint }: KeptKey): Promise<boolean> {
  const inserted = await home.query(sql`
    WITH expired AS (
      DELETE FROM backroom.idempotency_keys WHERE (user_id, key) IN (
        SELECT user_id, key FROM backroom.idempotency_keys WHERE created_at <= ${EXPIRY} AND NOT (user_id = ${userId} AND key = ${key})
        LIMIT 100 FOR UPDATE SKIP LOCKED))
    INSERT INTO backroom.idempotency_keys AS kept (user_id, key, fingerprint) VALUES (${userId}, ${key}, ${fingerprint})
    ON CONFLICT (user_id, key) DO UPDATE SET fingerprint = excluded.fingerprint, outcome = NULL, created_at = now()
      WHERE kept.created_at <= ${EXPIRY}
    RETURNING key`);
  return inserted.length > 0;
}

async function saveOutcome(home: HomeQueryable, { userId, key }: KeptKey, outcome: string): Promise<void> {
  await home.query(
    sql`UPDATE backroom.idempotency_keys SET outcome = ${outcome} WHERE user_id = ${userId} AND key = ${key}`,
  );
}

/** What `once` kept, if this request has been carried out already. For checks that come before the transaction. */
export async function earlierOutcome(
  home: HomeQueryable,
  { caller, submission }: Request,
  content?: unknown,
): Promise<Earlier | undefined> {
  return submission && find(home, caller.id, submission.key, await identify(submission, caller.id, content));
}

/**
 * Makes a change once, however often a request is sent with the same `Idempotency-Key`. The key commits or rolls back
 * with `transaction`, and a second request waits here until the first has ended. A repeat skips `change`, and gets what
 * it returned the first time.
 *
 * That outcome is stored, so it must hold only ids and counts. Read the answer from them with the caller's present
 * rights. For an upload, `content` is the file's digest.
 */
export async function once<Outcome>(
  transaction: HomeQueryable,
  { caller, submission }: Request,
  change: () => Promise<Outcome>,
  content?: unknown,
): Promise<Outcome> {
  if (!submission) return change();
  const { key } = submission;
  const fingerprint = await identify(submission, caller.id, content);
  const kept = { userId: caller.id, key, fingerprint };
  const isNew = await insertKey(transaction, kept);
  const earlier = !isNew && (await find(transaction, caller.id, key, fingerprint));
  if (earlier) return earlier.outcome as Outcome;
  const outcome = await change();
  if (outcome !== undefined) await saveOutcome(transaction, kept, stringifyExactJson(outcome));
  return outcome;
}

async function keep(home: HomeQueryable, kept: KeptKey, outcome: string | undefined): Promise<void> {
  if ((await insertKey(home, kept)) && outcome !== undefined) await saveOutcome(home, kept, outcome);
}

export const KEY_USED: Effect<KeptKey & { readonly outcome?: string }> = {
  name: 'idempotency_key',
  apply: (home, used) => keep(home, used, used.outcome),
  applyUnknown: (home, used) => keep(home, used, UNKNOWN),
};

/** `once` for a write on a source apart. The key is claimed while the write runs, and stored when it is settled. */
export async function onceApart<Outcome>(
  home: HomeQueryable,
  staged: StagedWrite,
  { caller, submission }: Request,
  change: () => Promise<Outcome>,
  content?: unknown,
): Promise<Outcome> {
  if (!submission) return change();
  const { key } = submission;
  const fingerprint = await identify(submission, caller.id, content);
  await staged.claim(`key ${caller.id} ${key}`);
  const earlier = await find(home, caller.id, key, fingerprint);
  if (earlier) return earlier.outcome as Outcome;
  const outcome = await change();
  const text = outcome === undefined ? undefined : stringifyExactJson(outcome);
  await staged.add([{ effect: { name: KEY_USED.name, data: { userId: caller.id, key, fingerprint, outcome: text } } }]);
  return outcome;
}
