import { readFile } from 'node:fs/promises';
import type { Home } from '../../db/home.js';
import { keyOf } from '../../modules/core/audit/open-chain.js';
import type { SecretOptions } from '../../modules/core/audit/secret.js';
import { type Checkpoint, CHECKPOINT_PREFIX, parseCheckpoint } from '../../modules/features/audit/checkpoint.js';
import { inSnapshot, verifyLog } from '../../modules/features/audit/verify.js';
import { type ArchiveVerification, gapsBetween, verifyArchive } from '../../modules/features/audit/verify-archive.js';
import { StartupError } from '../../modules/platform/settings/startup-error.js';
import { namesDatabase } from '../runtime/database-options.js';
import { messageOf } from '../runtime/failure.js';
import type { VerifyFlags } from './flags.js';
import { chainKey, secretOptionsOf, withLog } from './open-log.js';

async function readCheckpoints(given: string): Promise<Checkpoint[]> {
  if (given.startsWith(CHECKPOINT_PREFIX)) return [parseCheckpoint(given.trim())];
  const text = await readFile(given, 'utf8').catch((error: unknown) => {
    throw new StartupError(`--checkpoint takes a checkpoint or a file of them: ${messageOf(error)}`);
  });
  const lines = text.match(/\S+/g);
  if (!lines) throw new StartupError(`There is no checkpoint in ${given}.`);
  return lines.map(parseCheckpoint);
}

function report(subject: string, { events, fault_count: count, faults, start, end }: ArchiveVerification): void {
  if (count === 0) {
    const seals = end.number > start.number ? `seals ${start.number + 1} to ${end.number}` : 'no seals';
    console.log(`${subject} is intact: ${events} events, ${seals}.`);
    return;
  }
  process.exitCode = 1;
  console.log(`${subject} does not verify.`);
  for (const { message } of faults) console.log(`  ${message}`);
  if (count > faults.length) console.log(`  There are ${count - faults.length} more faults.`);
}

/** A checkpoint that was not compared with anything must not pass for one that was. */
function reportJoins(stretches: readonly ArchiveVerification[], checkpoints: readonly Checkpoint[]): void {
  for (const id of new Set(stretches.map(({ chain }) => chain))) {
    for (const gap of gapsBetween(stretches.filter(({ chain }) => chain === id))) {
      process.exitCode = 1;
      console.log(gap);
    }
  }
  const outside = checkpoints.filter(({ chain, number }) =>
    stretches.every((part) => part.chain !== chain || number < part.start.number || number > part.end.number),
  );
  if (outside.length > 0 && !process.exitCode) {
    console.log(`Checkpoints outside the seals verified, and so not compared: ${outside.length}.`);
  }
}

export async function verify(flags: VerifyFlags): Promise<void> {
  const checkpoints = (await Promise.all((flags.checkpoint ?? []).map(readCheckpoints))).flat();
  const run = async (home: Home | undefined, source: SecretOptions): Promise<void> => {
    const stretches: ArchiveVerification[] = [];
    for (const file of flags.archive ?? []) {
      const result = await verifyArchive(file, (chain) => keyOf(chain, source), checkpoints);
      report(file, result);
      stretches.push(result);
    }
    if (home) {
      const key = await chainKey(home, source);
      const found = await inSnapshot(home, undefined, (snapshot) => verifyLog(snapshot, key, checkpoints));
      const result = { ...found, chain: key.chain };
      report('The audit log', result);
      stretches.push(result);
    }
    reportJoins(stretches, checkpoints);
  };
  await (!namesDatabase(flags) && flags.archive ? run(undefined, secretOptionsOf(flags)) : withLog(flags, run));
}
