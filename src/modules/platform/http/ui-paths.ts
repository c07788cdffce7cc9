import type { Request } from 'express';

export const ASSETS = '/-/assets/';

const SERVER_PATHS = /^\/(api|health|forest|metrics)(\/|$)/i;
const UI_PATHS = /^\/($|r\/|-\/)/;

export const isServerPath = (path: string): boolean => SERVER_PATHS.test(path);

/** The UI's own paths, and any other page that a browser opens: it may be an old link, such as `/orders?status=paid`. */
export function isForUi({ method, path, headers }: Request): boolean {
  if ((method !== 'GET' && method !== 'HEAD') || isServerPath(path)) return false;
  return UI_PATHS.test(path) || headers.accept?.includes('text/html') === true;
}
