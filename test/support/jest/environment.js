// Runs test files in the worker's own global scope, where `runtime.cjs` loads them, and tidies up between them.
import { createRequire } from 'node:module';
import { ModuleMocker } from 'jest-mock';
import './typescript.js';

process.setSourceMapsEnabled(true);

const moduleMocker = new ModuleMocker(globalThis);
const { console } = globalThis;
const { env, exit } = process;
const { prepareStackTrace } = Error;

const require = createRequire(import.meta.url);
// jest-circus has a copy of its state in each of these, and tells the first one loaded of uncaught errors.
require(require.resolve('jest-circus').replace(/index\.js$/, 'jestAdapterInit.js'));
const { getState, resetState } = require('jest-circus');
const circusHandlers = globalThis[Symbol.for('EVENT_HANDLERS')];
const builtInHandlers = circusHandlers.length;

export default class Environment {
  global = globalThis;
  moduleMocker = moduleMocker;
  #variables = { ...env };
  #circusState;

  getVmContext = () => null;

  setup() {
    // Jest has just put in its own, which knows nothing of the source maps that Node holds.
    Error.prepareStackTrace = prepareStackTrace;
  }

  handleTestEvent(_event, state) {
    this.#circusState = state;
  }

  teardown() {
    // jest-circus expects to be loaded for one file, and would run this file's tests again with the next one's.
    resetState();
    Object.assign(this.#circusState ?? {}, getState());
    circusHandlers.length = builtInHandlers;

    globalThis.console = console;
    Object.assign(process, { env, exit });
    for (const name of Object.keys(env)) if (!(name in this.#variables)) delete env[name];
    Object.assign(env, this.#variables);
  }
}
