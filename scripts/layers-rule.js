import path from 'node:path';

const source = path.join(import.meta.dirname, '..', 'src');
const core = ['query', 'catalog', 'stores', 'segments', 'modules'];

/** What each top-level entry of src/ may import, besides itself. */
const allowed = {
  ...Object.fromEntries(core.map((layer, position) => [layer, core.slice(0, position)])),
  index: core,
  forest: core,
  demo: ['index'],
  cli: [...core, 'index', 'forest', 'demo'],
};

function layerOf(file) {
  return path
    .relative(source, file)
    .split(path.sep)[0]
    .replace(/\.[jt]s$/, '');
}

/** Paths are resolved, not matched as text, so the rule holds at any folder depth. */
export const layersRule = {
  meta: {
    type: 'problem',
    schema: [],
    messages: {
      upward: '{{from}} may not import {{to}}. It may import: {{allowed}}.',
      unplaced: '{{from}} has no place among the layers. Give it one in scripts/layers-rule.js.',
    },
  },
  create(context) {
    const from = layerOf(context.filename);
    if (!Object.hasOwn(allowed, from)) {
      return { Program: (node) => context.report({ node, messageId: 'unplaced', data: { from } }) };
    }
    function check(node) {
      const specifier = node.source?.value;
      if (typeof specifier !== 'string' || !specifier.startsWith('.')) return;
      const to = layerOf(path.resolve(path.dirname(context.filename), specifier));
      if (to === from || allowed[from].includes(to)) return;
      const data = { from, to, allowed: allowed[from].join(', ') || 'nothing of ours' };
      context.report({ node: node.source, messageId: 'upward', data });
    }
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
      TSImportType: check,
    };
  },
};
