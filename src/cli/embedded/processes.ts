import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

interface RunningProcess {
  /** Tells a process from a later one that was given the same id. */
  readonly started: string;
  readonly command: string;
}

function askProc(pid: number): RunningProcess | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    // The name in brackets may itself hold spaces and brackets.
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    if (fields[0] === 'Z') return undefined;
    return { started: fields[19] ?? '', command: readFileSync(`/proc/${pid}/cmdline`, 'utf8').replaceAll('\0', ' ') };
  } catch {
    return undefined;
  }
}

function ask(program: string, args: readonly string[], answer: RegExp): RunningProcess | undefined {
  const { stdout, status } = spawnSync(program, args, { encoding: 'utf8', env: { ...process.env, LC_ALL: 'C' } });
  const [, started, command] = (status === 0 ? answer.exec(stdout.trim()) : null) ?? [];
  return started && command ? { started, command } : undefined;
}

/** The living process with this id. One that has ended and waits to be reaped does not count. */
export function findProcess(pid: number): RunningProcess | undefined {
  if (!Number.isInteger(pid) || pid <= 0) return undefined;
  if (process.platform === 'linux') return askProc(pid);
  if (process.platform === 'win32') {
    const script = `Get-CimInstance Win32_Process -Filter ProcessId=${pid} | % { $_.CreationDate.Ticks; $_.CommandLine }`;
    return ask('powershell', ['-NoProfile', '-Command', script], /^(\d+)\s+(.+)/);
  }
  return ask('ps', ['-ww', '-o', 'state=,lstart=,command=', '-p', String(pid)], /^[^Z]\S*\s+(.{24})\s+(.+)/);
}

/** A name for the living process with this id, which no later process will have. It is safe in a file's name. */
export function processName(pid: number): string | undefined {
  const found = findProcess(pid);
  return found && `${pid}-${found.started.replace(/\W/g, '')}`;
}
