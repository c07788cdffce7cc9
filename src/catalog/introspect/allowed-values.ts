/** A constant in the tree of an expression: its type's OID, and its bytes. */
const CONSTANT = /:consttype (\d+) [^}]*:constvalue \d+ \[ ([-\d ]+)\]/g;
const NODE = /\{([A-Z]+)/g;
/** All that `column IN ('a', 'b')` is made of, on a `text` or a `varchar`. */
const PARTS_OF_IN = [
  'SCALARARRAYOPEXPR',
  'VAR',
  'RELABELTYPE',
  'ARRAYEXPR',
  'ARRAYCOERCEEXPR',
  'CASETESTEXPR',
  'CONST',
];
const TEXT_TYPES = ['25', '1043'];
/** `= ANY` of `text`. */
const EQUALS_ANY = /^\{SCALARARRAYOPEXPR :opno 98 [^{]*:useOr true/;
const LENGTH_BYTES = 4;

/**
 * The words that a constraint `CHECK (column IN (…))` allows. It is read from the constraint's tree, since asking for its
 * text would lock the table. Any other constraint, or a word outside ASCII, gives nothing.
 */
export function allowedValues(tree: string | undefined): string[] | undefined {
  if (!tree || !EQUALS_ANY.test(tree)) return undefined;
  if (![...tree.matchAll(NODE)].every(([, node = '']) => PARTS_OF_IN.includes(node))) return undefined;
  const words = [...tree.matchAll(CONSTANT)].map(([, type = '', bytes = '']) => {
    const codes = bytes.trim().split(' ').slice(LENGTH_BYTES).map(Number);
    return TEXT_TYPES.includes(type) && codes.every((code) => code >= 32 && code < 127)
      ? String.fromCharCode(...codes)
      : undefined;
  });
  return words.length > 0 && words.every((word) => word !== undefined) ? words : undefined;
}
