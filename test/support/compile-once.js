// Jest runs some 3,000 modules afresh for each test file, and would compile them afresh too. This is its own Node
// environment, in a worker that keeps what V8 has compiled. Only code is kept, so no state passes between files.
import vm from 'node:vm';

export { TestEnvironment as default } from 'jest-environment-node';

const { compileFunction, SourceTextModule } = vm;

/** `import()` and `import.meta` are tied to the test file that compiled them, and `#!` cannot be wrapped. */
const isReusable = (source) => !/\bimport\s*[(.]|^#!/m.test(source);

const [scripts, bytecodes] = [new Map(), new Map()];

vm.compileFunction = (source, parameters, options) => {
  if (!options?.parsingContext || !isReusable(source)) return compileFunction(source, parameters, options);
  const { filename, parsingContext } = options;
  const wrapped = `(function (${parameters}) {\n${source}\n})`;
  if (scripts.get(filename)?.wrapped !== wrapped) {
    scripts.set(filename, { wrapped, script: new vm.Script(wrapped, { filename, lineOffset: -1 }) });
  }
  return scripts.get(filename).script.runInContext(parsingContext);
};

vm.SourceTextModule = class extends SourceTextModule {
  constructor(source, options) {
    const known = bytecodes.get(options.identifier);
    const cachedData = known?.source === source ? known.bytecode : undefined;
    super(source, { ...options, cachedData });
    if (!cachedData && isReusable(source)) {
      bytecodes.set(options.identifier, { source, bytecode: this.createCachedData() });
    }
  }
};
