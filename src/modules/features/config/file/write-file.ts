import { Document, isMap, isScalar, isSeq, type Node, Scalar, type ScalarTag, visit } from 'yaml';
import { asValues, ExactNumber, parseExactJson, stringifyExactJson, type Value } from '../../../../query/exact-json.js';
import { escaped } from '../../../../query/exact-text.js';
import { FORMAT_VERSION, type JsonSchema, jsonSchemaOf, type KindSchema } from './format.js';

const HEADING = ' Backroom configuration. See what it would change with `backroom config diff`.';
const SHORT_LIST = 80;
/** They say which entry or item this is, so they come first. */
const LEADING_KEYS = ['name', 'resource', 'role'];

/** YAML allows none of these as they are, or takes them for line breaks in version 1.1. JSON escapes those below a space. */
const UNPRINTABLE = /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g;

const EXACT_NUMBER: ScalarTag = {
  tag: 'tag:yaml.org,2002:float',
  default: true,
  identify: (value) => value instanceof ExactNumber,
  resolve: (digits) => new ExactNumber(digits),
  stringify: ({ value }) => String(value),
};

/** The schemas that may describe one value, with references and unions opened up. */
function branchesOf(schema: unknown, root: JsonSchema): JsonSchema[] {
  if (typeof schema !== 'object' || schema === null) return [];
  const { $ref, anyOf = [], oneOf = [], allOf = [] } = schema as JsonSchema;
  const named = $ref && (root.definitions as Record<string, unknown> | undefined)?.[$ref.split('/').pop() ?? ''];
  return [schema as JsonSchema, ...[named, ...anyOf, ...oneOf, ...allOf].flatMap((one) => branchesOf(one, root))];
}

/** Keys go in the order that the schema lists them, and any others by name, however the database has kept them. */
function inOrder(value: Value | undefined, schemas: readonly unknown[], root: JsonSchema): unknown {
  const branches = schemas.flatMap((schema) => branchesOf(schema, root));
  if (Array.isArray(value)) {
    const items = branches.map((branch) => branch.items);
    return (value as readonly Value[]).map((item) => inOrder(item, items, root));
  }
  const object = asValues(value);
  if (!object) return value;
  const listed = branches.flatMap(({ properties = {} }) => Object.keys(properties));
  const known = [...LEADING_KEYS.filter((key) => listed.includes(key)), ...listed];
  const keys = new Set([...known.filter((key) => Object.hasOwn(object, key)), ...Object.keys(object).sort()]);
  const below = (key: string): unknown[] => [
    ...new Set(branches.map(({ properties, additionalProperties }) => properties?.[key] ?? additionalProperties)),
  ];
  return new Map([...keys].map((key) => [key, inOrder(object[key], below(key), root)]));
}

/** The same definitions always give the same text. Within a kind, they stay in the order given. */
export function writeConfigFile(lists: ReadonlyMap<KindSchema, readonly object[]>): string {
  const schema = jsonSchemaOf([...lists.keys()]);
  const file = { version: FORMAT_VERSION, ...Object.fromEntries([...lists].map(([{ name }, list]) => [name, list])) };
  const document = new Document(inOrder(parseExactJson(stringifyExactJson(file)), [schema], schema), {
    // So that `no`, `on` and dates are in quotes, for tools that know only YAML 1.1.
    compat: 'yaml-1.1',
    customTags: (tags) => [EXACT_NUMBER, ...tags],
  });
  visit(document, {
    Seq: (_, list) => {
      list.flow = list.items.every(isScalar) && list.items.join(', ').length <= SHORT_LIST;
    },
    Scalar: (_, scalar) => {
      if (typeof scalar.value !== 'string') return;
      // An editor may trim the ends of lines, and block text would change with them. Some readers refuse a bare tab or `=`.
      if (/[\n\t]|^(<<|=)$/.test(scalar.value) || scalar.value.search(UNPRINTABLE) >= 0)
        scalar.type = Scalar.QUOTE_DOUBLE;
    },
  });
  for (const { key, value } of isMap<Node>(document.contents) ? document.contents.items.slice(1) : []) {
    key.spaceBefore = true;
    if (isSeq<Node>(value)) for (const entry of value.items.slice(1)) entry.spaceBefore = true;
  }
  document.commentBefore = HEADING;
  const text = document.toString({ lineWidth: 0, flowCollectionPadding: false, doubleQuotedAsJSON: true });
  return text.replaceAll(UNPRINTABLE, escaped);
}
