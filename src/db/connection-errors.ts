const NETWORK = /^E(CONN(REFUSED|RESET|ABORTED)|PIPE|TIMEDOUT|(HOST|NET)UNREACH|NOTFOUND|AI_AGAIN)$/;
/** Connection exceptions, refused sign-ins, shutdowns, a missing database and too many connections. */
const SQLSTATE = /^(0800\d|28...|57P0\d|3D000|53300)$/;
/** The driver gives these no code. */
const DRIVER =
  /^(Connection terminated|timeout exceeded when trying to connect|Client .* is not queryable|Cannot use a pool after)/;

interface DriverError extends Error {
  readonly code?: string;
  readonly severity?: string;
  readonly syscall?: string;
}

/** Whether the fault is in reaching the database, not in what was asked of it. */
export function isUnavailable(error: unknown): boolean {
  const { code = '', message = '', severity, syscall } = (error ?? {}) as Partial<DriverError>;
  return (
    severity === 'FATAL' || syscall === 'connect' || NETWORK.test(code) || SQLSTATE.test(code) || DRIVER.test(message)
  );
}

/** Where an error was thrown, without the message that a stack begins with. */
export function framesOf(error: unknown): string | undefined {
  return (error as Error | undefined)?.stack?.match(/^ +at .*$/gm)?.join('\n');
}
