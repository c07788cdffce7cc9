interface Progress {
  readonly table: string;
  readonly done: number;
  readonly total: number;
}

interface Output {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

const BAR = 20;

function describe({ table, done, total }: Progress): string {
  const filled = total > 0 ? Math.min(BAR, Math.floor((BAR * done) / total)) : BAR;
  const count = total > 1 ? ` ${done.toLocaleString('en')} of ${total.toLocaleString('en')}` : '';
  return `  ${table.padEnd(20)} [${'#'.repeat(filled).padEnd(BAR)}]${count}`;
}

/** Redraws one line on a terminal. In a log it writes a line for each step, and one every few seconds in a long step. */
export function showProgress(output: Output, now: () => number = Date.now): (progress: Progress) => void {
  let shownAt = now();
  let finished: string | undefined;
  return (progress) => {
    if (progress.table === finished) return;
    const complete = progress.done >= progress.total;
    const due = output.isTTY ? progress.done === 0 || now() - shownAt >= 100 : now() - shownAt >= 5000;
    if (!complete && !due) return;
    shownAt = now();
    if (complete) finished = progress.table;
    const line = describe(progress);
    // A line that wraps cannot be redrawn.
    const width = output.columns ? output.columns - 1 : undefined;
    output.write(output.isTTY ? `\r${line.slice(0, width)}\x1b[K${complete ? '\n' : ''}` : `${line}\n`);
  };
}
