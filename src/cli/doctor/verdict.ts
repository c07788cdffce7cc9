export interface Verdict {
  readonly status: 'ok' | 'warning' | 'failure';
  readonly message: string;
  /** What to run to mend it, in order. */
  readonly statements?: readonly string[];
}

export const ok = (message: string): Verdict => ({ status: 'ok', message });
export const warning = (message: string): Verdict => ({ status: 'warning', message });
export const failure = (message: string): Verdict => ({ status: 'failure', message });

export function orElse(faults: readonly Verdict[], message: string): readonly Verdict[] {
  return faults.length > 0 ? faults : [ok(message)];
}

export function some(names: readonly string[]): string {
  return names.slice(0, 10).join(', ') + (names.length > 10 ? ` and ${names.length - 10} more` : '');
}
