import { createReadStream } from 'node:fs';
import { fileTooLarge, MOST_BYTES } from '../../modules/features/config/file/faults.js';
import { jsonSchemaOf } from '../../modules/features/config/file/format.js';
import { readConfigFile } from '../../modules/features/config/file/read-file.js';
import { StartupError } from '../../modules/platform/settings/startup-error.js';
import { Problem } from '../../query/problem.js';
import { resolveOptions } from '../runtime/database-options.js';
import { messageOf } from '../runtime/failure.js';
import { withOpenHome } from '../runtime/with-database.js';
import type { ConfigFlags, Installation } from './installation.js';
import { KIND_SCHEMAS } from './kind-schemas.js';
import { overHttp } from './over-http.js';
import { appliedLines, diffLines, exportWarningLines, refusalText, remarkLines } from './report.js';

async function withInstallation<T>(
  flags: ConfigFlags,
  writes: boolean,
  work: (installation: Installation) => Promise<T>,
): Promise<T> {
  if (flags.url !== undefined) return work(overHttp(flags.url));
  return withOpenHome(await resolveOptions(flags), writes, async (options) =>
    (await import('./in-process.js')).inProcess(options, writes, work),
  );
}

/** Reads no further than the limit, however large the file. */
async function readFile(file: string): Promise<Uint8Array> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of (file === '-' ? process.stdin : createReadStream(file)) as AsyncIterable<Buffer>) {
      chunks.push(chunk);
      if ((size += chunk.length) > MOST_BYTES) break;
    }
  } catch (cause) {
    const isMissing = (cause as { code?: string }).code === 'ENOENT';
    throw new StartupError(`Cannot read ${file}. ${isMissing ? 'There is no such file.' : messageOf(cause)}`, {
      cause,
    });
  }
  if (size > MOST_BYTES) throw fileTooLarge();
  const bytes = Buffer.concat(chunks);
  // What is no configuration at all is refused here, before a home is made for it.
  readConfigFile(bytes, KIND_SCHEMAS);
  return bytes;
}

async function printing(file: string, work: () => Promise<readonly string[]>): Promise<void> {
  try {
    console.log((await work()).join('\n'));
  } catch (cause) {
    throw cause instanceof Problem ? new StartupError(refusalText(file, cause), { cause }) : cause;
  }
}

export function exportConfig(flags: ConfigFlags): Promise<void> {
  return printing('', () =>
    withInstallation(flags, false, async (target) => {
      const text = await target.export();
      for (const line of exportWarningLines(await target.warnings())) console.error(line);
      // Not `trimEnd`, which would take a no-break space from the last value.
      return [text.replace(/\n$/, '')];
    }),
  );
}

export function diffConfig(file: string, flags: ConfigFlags): Promise<void> {
  return printing(file, async () => {
    const bytes = await readFile(file);
    const comparison = await withInstallation(flags, false, (target) => target.diff(bytes, { prune: flags.prune }));
    if (comparison.data.length > 0) process.exitCode = 1;
    return [...remarkLines(file, comparison.notes), ...diffLines(comparison)];
  });
}

export function applyConfig(file: string, flags: ConfigFlags): Promise<void> {
  return printing(file, async () => {
    const [bytes, { prune, force }] = [await readFile(file), flags];
    const { notes, data } = await withInstallation(flags, true, (target) => target.apply(bytes, { prune, force }));
    return [...remarkLines(file, notes), ...appliedLines(data)];
  });
}

export function printSchema(): void {
  console.log(JSON.stringify(jsonSchemaOf(KIND_SCHEMAS), null, 2));
}
