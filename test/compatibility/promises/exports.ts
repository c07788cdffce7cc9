import { ts } from '../program.js';
import { schemaComparer } from './breaks.js';

const { TypeFlags, SymbolFlags, ModifierFlags } = ts;
const PLAIN = { String: 'string', Number: 'number', BigInt: 'bigint', Null: 'null', Undefined: 'undefined' };

const isForeign = (symbol) => symbol?.declarations?.[0]?.getSourceFile().fileName.includes('/node_modules/');
const isPublic = (symbol) =>
  !/^(__@|#|prototype$)/.test(symbol.name) &&
  !(
    symbol.valueDeclaration &&
    ts.getCombinedModifierFlags(symbol.valueDeclaration) & ModifierFlags.NonPublicAccessibilityModifier
  );

/** The exports of each entry point, with their types written out as JSON schemas, so that no inner name matters. */
export function describeExports(program, entryPoints) {
  const checker = program.getTypeChecker();
  const [types, names] = [{}, new Map()];

  function objectOf(symbols, isOptional, nameOf = (symbol, _at) => symbol.name) {
    const entries = symbols.map((symbol, at) => [nameOf(symbol, at), describe(checker.getTypeOfSymbol(symbol))]);
    const required = entries.filter((_, at) => !isOptional(symbols[at])).map(([name]) => name);
    return { type: 'object', properties: Object.fromEntries(entries), required };
  }

  const propertiesOf = (symbols) => objectOf(symbols.filter(isPublic), ({ flags }) => flags & SymbolFlags.Optional);

  function functionOf(signatures) {
    const isOptional = ({ valueDeclaration: node }) =>
      node && (node.dotDotDotToken || checker.isOptionalParameter(node));
    const takes = signatures.map(({ parameters }) => objectOf(parameters, isOptional, (_, at) => `${at}`));
    const gives = signatures.map((signature) => describe(signature.getReturnType()));
    return { type: 'function', takes: { anyOf: takes }, gives: { anyOf: gives } };
  }

  function expand(type) {
    const { symbol } = type;
    if (checker.isArrayLikeType(type)) return { type: 'array', items: describe(type.getNumberIndexType()) };
    // Another package's type is known by its name, and by what it holds: `Promise<T>`.
    if (isForeign(symbol) && !symbol.name.startsWith('__')) {
      const [held] = type.target ? checker.getTypeArguments(type) : [];
      return { type: symbol.name, items: held && describe(held) };
    }
    if (type.getCallSignatures().length) return functionOf(type.getCallSignatures());
    const others = type.getStringIndexType();
    return { ...propertiesOf(type.getProperties()), additionalProperties: others && describe(others) };
  }

  function describe(type) {
    const { flags } = type;
    if (flags & TypeFlags.BooleanLiteral) return { const: type.intrinsicName === 'true' };
    if (flags & TypeFlags.StringOrNumberLiteral) return { const: type.value };
    if (flags & TypeFlags.Never) return { anyOf: [] };
    if (flags & TypeFlags.StringLike) return { type: 'string' };
    const plain = Object.keys(PLAIN).find((name) => flags & TypeFlags[name]);
    if (plain) return { type: PLAIN[plain] };
    if (type.isUnion()) return { anyOf: type.types.map(describe) };
    if (type.isIntersection() && type.types.some((each) => each.flags & TypeFlags.String)) return { type: 'string' };
    if (flags & TypeFlags.Instantiable)
      return describe(checker.getBaseConstraintOfType(type) ?? checker.getUnknownType());
    if (!(flags & (TypeFlags.Object | TypeFlags.Intersection))) return {};
    if (!names.has(type)) {
      const name = `${(type.aliasSymbol ?? type.symbol)?.name.replace(/\W/g, '') ?? 'type'}-${names.size}`;
      names.set(type, name);
      types[name] = expand(type);
    }
    return { $ref: `#/types/${names.get(type)}` };
  }

  function describeValue(symbol) {
    const type = checker.getTypeOfSymbol(symbol);
    if (!(symbol.flags & SymbolFlags.Class)) return describe(type);
    const statics = propertiesOf(type.getProperties().filter((each) => !isForeign(each)));
    // Nest constructs its modules, and users never do.
    if (!symbol.name.endsWith('Module')) statics.properties.new = functionOf(type.getConstructSignatures());
    return statics;
  }

  const exported = { values: {}, types: {} };
  for (const [entry, file] of Object.entries(entryPoints)) {
    for (const alias of checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))) {
      const symbol = alias.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
      const isValue =
        symbol.flags & SymbolFlags.Value && !alias.declarations.some(ts.isTypeOnlyImportOrExportDeclaration);
      if (isValue) exported.values[`${entry} ${alias.name}`] = describeValue(symbol);
      else exported.types[`${entry} ${alias.name}`] = describe(checker.getDeclaredTypeOfSymbol(symbol));
    }
  }
  return { exported, types };
}

/** Whether a type is given or received shows where a function uses it, so by itself it only has to keep what it has. */
export function exportBreaks(recorded, current) {
  const compare = schemaComparer(recorded, current);
  return Object.entries({ values: 'out', types: 'either' }).flatMap(([kind, direction]) =>
    Object.entries(recorded.exported[kind]).flatMap(([name, old]) => {
      const now = current.exported[kind][name];
      return now ? compare(name, old, now, direction) : `${name}: is removed`;
    }),
  );
}
