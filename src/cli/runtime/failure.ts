/** Hides passwords in connection strings, even malformed ones: those are the ones that get quoted in errors. */
export function redact(text: string): string {
  return text.replace(/(:\/\/[^\s:/]*:).*@/g, '$1***@').replace(/(password=)[^\s&']+/gi, '$1***');
}

export function messageOf(error: unknown): string {
  // A host with several addresses fails with one error for each, and no message of its own.
  if (error instanceof AggregateError && !error.message) return error.errors.map(messageOf).join('; ');
  return error instanceof Error ? error.message : String(error);
}

export function reportFailure(error: unknown): void {
  const detail = process.env.BACKROOM_DEBUG && error instanceof Error ? error.stack : undefined;
  console.error(`error: ${redact(detail ?? messageOf(error))}`);
  process.exitCode = 1;
}
