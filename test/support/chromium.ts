import { existsSync } from 'node:fs';
import path from 'node:path';

/** The browser on the PATH, if any. The headless shell draws no window around each page, which is most of a short test's work. */
export const CHROMIUM = ['chromium-headless-shell', 'chromium', 'chromium-browser', 'google-chrome']
  .flatMap((name) => (process.env.PATH ?? '').split(path.delimiter).map((folder) => path.join(folder, name)))
  .find((file) => existsSync(file));
