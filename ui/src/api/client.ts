import { parseExactJson, stringifyExactJson } from '../../../src/ui-contract';
import { SERVED } from '../browser/served';
import { untilSignedIn } from './expiry';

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

type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

interface Options {
  /** Sent as JSON, unless it is a file. */
  readonly body?: unknown;
  readonly signal?: AbortSignal;
  readonly headers?: Readonly<Record<string, string>>;
  /** For the routes of the session itself, where a 401 is an answer. */
  readonly anonymous?: boolean;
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
  const response = await fetch(`${SERVED.base}/api${path}`, {
    method,
    signal,
    headers: isJson ? { 'Content-Type': 'application/json', ...headers } : headers,
    body: isJson ? stringifyExactJson(body) : body,
  }).catch((error: unknown) => {
    if (signal?.aborted) throw error;
    throw new ApiError(0, {
      code: 'unreachable',
      detail: 'The server cannot be reached.',
      hint: 'Check your connection.',
    });
  });
  if (response.ok) return response;
  if (response.status !== 401 || anonymous) throw await refusal(response);
  await untilSignedIn();
  return request(method, path, options);
}

/** Calls the API at `path`, which leaves out `/api`. Numbers keep every digit. */
export async function api<Answer = undefined>(method: Method, path: string, options?: Options): Promise<Answer> {
  const text = await (await request(method, path, options)).text();
  return (text ? parseExactJson(text) : undefined) as Answer;
}

/** For a route that answers `{data: […]}` whole. */
export async function fetchAll<Item>(path: string, signal?: AbortSignal): Promise<Item[]> {
  return (await api<{ data: Item[] }>('GET', path, { signal })).data;
}

export function resourceUrl(name: string): string {
  return `/resources/${encodeURIComponent(name)}`;
}
