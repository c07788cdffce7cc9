import { z } from 'zod';
import type { ForestService } from '../backend/forest-options.js';

const WAIT_MS = 5000;

/** The endpoints of Forest's service that the agent needs, and the shape of a good answer from each. */
const NEEDED = {
  '/liana/v1/ip-whitelist-rules': z.object({
    data: z.object({ attributes: z.object({ use_ip_whitelist: z.boolean() }) }),
  }),
  '/liana/v4/permissions/users': z.array(z.object({})),
  '/liana/v4/permissions/environment': z.union([z.literal(true), z.object({ collections: z.object({}) })]),
};

/**
 * Checks that Forest's service works. The agent itself finds out only when a user's request fails, and then tells only
 * that user.
 */
export async function checkService({ serverUrl, envSecret }: ForestService, stopping: AbortSignal): Promise<void> {
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const timer = setTimeout(abort, WAIT_MS);
  stopping.addEventListener('abort', abort);
  const ask = async ([path, schema]: [string, z.ZodType]): Promise<void> => {
    const headers = { 'forest-secret-key': envSecret };
    const response = await fetch(new URL(path, serverUrl), {
      headers,
      signal: controller.signal,
      redirect: 'manual',
    }).catch((cause: unknown) => {
      throw new Error(`${serverUrl} ${controller.signal.aborted ? 'does not answer' : 'cannot be reached'}.`, {
        cause,
      });
    });
    const hint = [401, 403, 404].includes(response.status) ? ' Check FOREST_ENV_SECRET.' : '';
    if (!response.ok) throw new Error(`${serverUrl} answered ${path} with status ${response.status}.${hint}`);
    const body: unknown = await response.json().catch(() => undefined);
    if (!schema.safeParse(body).success) throw new Error(`${serverUrl} gave an answer to ${path} that makes no sense.`);
  };
  try {
    await Promise.all(Object.entries(NEEDED).map(ask));
  } finally {
    clearTimeout(timer);
    stopping.removeEventListener('abort', abort);
    abort();
  }
}
