/** A Jest reporter that fails a run in which any test did not run. */
export default class NoSkipsReporter {
  #error;

  onRunComplete(_contexts, { numPendingTests, numTodoTests, numPendingTestSuites }) {
    if (numPendingTests + numTodoTests + numPendingTestSuites === 0) return;
    this.#error = new Error(`Skipped: ${numPendingTests + numTodoTests} tests, ${numPendingTestSuites} suites.`);
    console.error(this.#error.message);
  }

  getLastError() {
    return this.#error;
  }
}
