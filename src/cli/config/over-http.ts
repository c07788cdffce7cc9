import type {
  ApplyOptions,
  ConfigApplied,
  ConfigComparison,
  ExportWarning,
} from '../../modules/features/config/model/config-schemas.js';
import { StartupError } from '../../modules/platform/settings/startup-error.js';
import { parseExactJson } from '../../query/exact-json.js';
import { Problem, type ProblemDetails } from '../../query/problem.js';
import { messageOf } from '../runtime/failure.js';
import type { Installation } from './installation.js';

const ADDRESS_HINT = 'Give the address at which you open Backroom, with its path, such as /backroom.';

function baseOf(url: string): string {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (!parsed || !/^https?:$/.test(parsed.protocol) || parsed.username)
    throw new StartupError('--url takes an HTTP address, with no user. For a database, use --database-url.');
  return parsed.origin + parsed.pathname.replace(/(\/api)?\/*$/, '');
}

/** A running Backroom. It knows what its application declares in code, which no other process may. */
export function overHttp(url: string): Installation {
  const base = baseOf(url);
  const token = process.env.BACKROOM_TOKEN?.trim() ?? '';
  if (!/^[!-~]+$/.test(token))
    throw new StartupError("With --url, put an administrator's API token in BACKROOM_TOKEN.");

  async function ask(path: string, expected: string, body?: Uint8Array): Promise<string> {
    const headers = { Authorization: `Bearer ${token}`, ...(body && { 'Content-Type': 'application/octet-stream' }) };
    const lost = (error: unknown): never => {
      const doubt = path.startsWith('apply') ? ' It is safe to apply the file again.' : '';
      throw new StartupError(`No answer came from ${base}: ${messageOf((error as Error).cause ?? error)}.${doubt}`);
    };
    // A redirect is not followed, so that the token and the file go only where they were meant to.
    const init = { method: body ? 'POST' : 'GET', headers, body, redirect: 'manual' } as const;
    const response = await fetch(`${base}/api/config/${path}`, init as RequestInit).catch(lost);
    const [type, text] = [response.headers.get('content-type') ?? '', await response.text().catch(lost)];
    if (response.ok && type.startsWith(expected)) return text;
    if (!type.startsWith('application/problem+json') || response.status === 404)
      throw new StartupError(
        `${base} answered with status ${response.status}, and not as Backroom does. ${ADDRESS_HINT}`,
      );
    const { code, detail, ...details } = JSON.parse(text) as { code: string; detail: string } & ProblemDetails;
    const isToken = response.status === 401 || response.status === 403;
    throw new Problem(response.status, code, detail, {
      ...details,
      ...(isToken && { hint: "BACKROOM_TOKEN must be an administrator's API token." }),
    });
  }

  async function send<Answer>(route: string, file: Uint8Array, { prune, force }: ApplyOptions): Promise<Answer> {
    const query = new URLSearchParams({ ...(prune && { prune: 'true' }), ...(force && { force: 'true' }) });
    return parseExactJson(await ask(`${route}?${query}`, 'application/json', file)) as Answer;
  }

  return {
    export: () => ask('export', 'application/yaml'),
    warnings: async () => (JSON.parse(await ask('warnings', 'application/json')) as { data: ExportWarning[] }).data,
    diff: (file, options) => send<ConfigComparison>('diff', file, options),
    apply: (file, options) => send<ConfigApplied>('apply', file, options),
  };
}
