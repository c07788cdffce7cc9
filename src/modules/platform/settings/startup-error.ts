/** A reason not to start that an operator can fix. Its message is complete without a stack trace. */
export class StartupError extends Error {
  override readonly name = 'StartupError';
}
