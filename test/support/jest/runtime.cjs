// Jest's own runtime gives each test file a sandbox, and runs some 3,000 modules again in it, unoptimised each time.
// This one leaves the loading to Node, so a worker loads `src` and the packages once. All in `test` is still loaded
// afresh for each file. There is no mocking of modules, and no `--coverage`.
const { pathToFileURL } = process.getBuiltinModule('node:url');

const TIMEOUT = Symbol.for('TEST_TIMEOUT_SYMBOL');

let files = 0;

module.exports = class Runtime {
  #query = `?file=${++files}`;

  constructor(_config, { moduleMocker }) {
    this.mocker = moduleMocker;
    const mocks = ['fn', 'spyOn', 'replaceProperty', 'clearAllMocks', 'resetAllMocks', 'restoreAllMocks'];
    // The first one stays in use, as the export of `@jest/globals`.
    globalThis.jest ??= {
      ...Object.fromEntries(mocks.map((name) => [name, moduleMocker[name].bind(moduleMocker)])),
      setTimeout: (ms) => (globalThis[TIMEOUT] = ms),
    };
  }

  unstable_shouldLoadAsEsm = () => true;
  unstable_importModule = (file) => import(pathToFileURL(file) + this.#query);
  requireModule = require;
  requireInternalModule = require;

  teardown() {
    this.mocker.restoreAllMocks();
    delete globalThis[TIMEOUT];
  }

  // Jest calls these too, and they are only of use to a sandbox.
  getSourceMaps() {}
  getAllCoverageInfoCopy() {}
  setGlobalsForRuntime() {}
  enterTestCode() {}
  leaveTestCode() {}
};
