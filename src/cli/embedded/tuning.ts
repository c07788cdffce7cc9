import { existsSync, statfsSync } from 'node:fs';
import { totalmem } from 'node:os';

export type ServerSettings = Readonly<Record<string, string | number>>;

const MB = 2 ** 20;

/** Parallel queries share memory through /dev/shm, which a container limits to 64 MB by default. */
function hasSmallSharedMemory(): boolean {
  if (!existsSync('/dev/shm')) return false;
  const { bsize, blocks } = statfsSync('/dev/shm');
  return bsize * blocks < 1024 * MB;
}

/** Settings for a few million rows on a machine that has other things to do. */
export function tuneForMachine(): ServerSettings {
  const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity) / MB;
  const share = (divisor: number, least: number, most: number): string =>
    `${Math.round(Math.min(Math.max(memory / divisor, least), most))}MB`;
  return {
    shared_buffers: share(8, 128, 2048),
    effective_cache_size: share(2, 256, 8192),
    work_mem: share(256, 4, 64),
    maintenance_work_mem: share(32, 64, 256),
    random_page_cost: 1.1,
    jit: 'off',
    // With no replicas, a table that is made and filled in one transaction is written once, not twice.
    wal_level: 'minimal',
    max_wal_senders: 0,
    log_checkpoints: 'off',
    ...(hasSmallSharedMemory() && { dynamic_shared_memory_type: 'mmap' }),
  };
}
