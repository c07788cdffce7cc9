import { parseExactJson, stringifyExactJson } from '../../../src/ui-contract';
import { SERVED } from '../browser/served';
import { asTabUser, interruption, untilSignedIn } from './expiry';
import { submitOnce } from './idempotency';
import { preview } from './preview';

interface ProblemDocument {
  readonly code: string;
  readonly detail: string;
  readonly hint?: string;
  readonly pointer?: string;
  readonly request_id?: string;
  readonly [member: string]: unknown;
}

/** A refusal by the API. Status 0 means that no answer came. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    readonly problem: ProblemDocument,
  ) {
    super(problem.detail);
  }
}

/** The server, or its database, is away for now. Nothing is wrong with the request. */
export function isOutage(error: unknown): boolean {
  if (!(error instanceof ApiError)) return false;
  const { status, problem } = error;
  return problem.code === 'unexpected_answer'
    ? status === 502 || status === 503
    : ['unreachable', 'database_unavailable'].includes(problem.code);
}

/** The source that a request failed for want of. The rest of Backroom is working. */
export function unavailableSource(error: unknown): string | undefined {
  const isAway = error instanceof ApiError && error.problem.code === 'source_unavailable';
  return isAway ? (error.problem.source as string) : undefined;
}

type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

interface Options {
  /** Sent as JSON, unless it is a file. */
  readonly body?: unknown;
  /** A request that can be abandoned is taken for a read, unless it says `changes`. */
  readonly signal?: AbortSignal;
  readonly changes?: boolean;
  readonly headers?: Readonly<Record<string, string>>;
  /** For the routes of the session itself, where a 401 is an answer. */
  readonly anonymous?: boolean;
}

const UNREACHABLE = { code: 'unreachable', detail: 'The server cannot be reached.', hint: 'Check your connection.' };

const IN_PREVIEW = {
  code: 'in_preview',
  detail: 'This is a preview, so nothing was changed.',
  hint: 'Close the layout editor first.',
};

export function unreachable(error: unknown, signal: AbortSignal | undefined): never {
  throw signal?.aborted ? error : new ApiError(0, UNREACHABLE);
}

/** For an answer that began, and did not end. */
export function cutShort(error: unknown, signal: AbortSignal | undefined): never {
  throw signal?.aborted ? error : new ApiError(0, { ...UNREACHABLE, detail: 'The answer was cut short.' });
}

async function refusal(response: Response): Promise<ApiError> {
  const isProblem = response.headers.get('content-type')?.includes('problem+json');
  const other = { code: 'unexpected_answer', detail: `The server answered with status ${response.status}.` };
  return new ApiError(response.status, isProblem ? (parseExactJson(await response.text()) as ProblemDocument) : other);
}

/** The raw answer, for files. If the session has expired, it waits for the user to sign in, and is sent again. */
export async function request(method: Method, path: string, options: Options = {}): Promise<Response> {
  const { body, signal, headers, anonymous } = options;
  const isJson = body !== undefined && !(body instanceof Blob);
  if (!anonymous && interruption.get()) await untilSignedIn();
  const response = await fetch(`${SERVED.base}/api${path}`, {
    method,
    signal,
    headers: { ...(isJson && { 'Content-Type': 'application/json' }), ...(!anonymous && asTabUser()), ...headers },
    body: isJson ? stringifyExactJson(body) : body,
  }).catch((error: unknown) => unreachable(error, signal));
  if (response.ok) return response;
  const refused = await refusal(response);
  if (response.status !== 401 || anonymous) throw refused;
  const { cause } = refused.problem;
  interruption.set(cause === 'user_disabled' || cause === 'other_user' ? cause : 'expired');
  return request(method, path, options);
}

async function read(method: Method, path: string, options: Options): Promise<string> {
  return (await request(method, path, options)).text().catch((error: unknown) => unreachable(error, options.signal));
}

/** Whether the server says that an earlier try was carried out, though it cannot answer as it did then. */
function isSpent(error: unknown): boolean {
  if (!(error instanceof ApiError)) return false;
  return error.status === 404 || ['idempotency_key_reused', 'token_already_made'].includes(error.problem.code);
}

/** Whether a change may have been made although no answer said so. */
export function isInDoubt(error: unknown): boolean {
  if (!(error instanceof ApiError)) return false;
  return error.status === 0 || (error.problem.code === 'unexpected_answer' && error.status >= 500);
}

/** Says what the user can do about a change whose fate is in doubt. */
function reworded(error: unknown): never {
  if (!(error instanceof ApiError)) throw error;
  const { status, problem } = error;
  if (problem.code === 'idempotency_key_reused') {
    const detail = 'Your earlier try went through, without what you have changed since.';
    throw new ApiError(status, { ...problem, detail, hint: 'Trying again makes a second one.' });
  }
  if (!isInDoubt(error)) throw error;
  throw new ApiError(status, {
    ...problem,
    detail: 'No answer came.',
    hint: 'It is safe to try again: nothing is done twice.',
  });
}

function submit(method: Method, path: string, options: Options): Promise<string> {
  const body = options.body instanceof Blob ? options.body : stringifyExactJson(options.body ?? null);
  const send = (key: string): Promise<string> =>
    read(method, path, { ...options, headers: { 'Idempotency-Key': key, ...options.headers } });
  return submitOnce({ method, path, body }, send, isSpent).catch(reworded);
}

/**
 * Calls the API at `path`, which leaves out `/api`. Numbers keep every digit. A change is made once, however often it
 * is tried.
 */
export async function api<Answer = undefined>(method: Method, path: string, options: Options = {}): Promise<Answer> {
  const changes = options.changes ?? (method !== 'GET' && !options.signal && !options.anonymous);
  if (changes && preview.get() && /^\/(resources|runs|approvals)\//.test(path)) throw new ApiError(409, IN_PREVIEW);
  const text = await (changes ? submit : read)(method, path, options);
  return (text ? parseExactJson(text) : undefined) as Answer;
}

/** For a route that answers `{data: […]}` whole. */
export async function fetchAll<Item>(path: string, signal?: AbortSignal): Promise<Item[]> {
  return (await api<{ data: Item[] }>('GET', path, { signal })).data;
}

export function resourceUrl(name: string): string {
  return `/resources/${encodeURIComponent(name)}`;
}
