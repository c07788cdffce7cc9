import type { Field } from '../../catalog/model.js';
import { quoteName } from '../../catalog/quote-name.js';
import { fieldOperand, type Operand, type Predicate } from '../../catalog/resolve/predicate.js';
import { typeOperatorsOf } from '../../catalog/type-operators.js';
import { textOf, type Value } from '../../query/exact-json.js';
import { parseScalar } from '../../query/scalars.js';
import { decimalKey } from '../../query/decimals.js';

/** One canonical text for each column of a link. A link that has a NULL leads nowhere, and so has no `LinkValue`. */
export type LinkValue = readonly string[];

/** The type that decides which texts are equal, if that is not their bytes. Each database has its own schema for it. */
function ownType(field: Field): string | undefined {
  return typeOperatorsOf(field) && field.source.sqlType.replace(/^.*\./, '');
}

/** A field that both sides compare alike. Text is equal by its bytes, unless both ends have the same type of their own. */
function comparable(field: Field, other: Field): Field {
  const { source } = field;
  if (source.kind !== 'column' || other === field) return field;
  const hasOwnEquality = source.nondeterministic ?? (ownType(field) !== undefined && ownType(field) !== ownType(other));
  if (!hasOwnEquality) return field;
  const column = (alias: string): string => `${alias}.${quoteName(source.column)}`;
  const text = (alias: string): string =>
    source.sqlType === 'inet' ? `abbrev(${column(alias)})` : `${column(alias)}::text COLLATE pg_catalog."default"`;
  return { ...field, source: { kind: 'computed', sql: text, sqlType: 'text' } };
}

/** A value of `from` as a value of `to`. Text equals a number or a UUID only if it is written as that is printed. */
function convert(text: string, from: Field, to: Field): string | undefined {
  if (to.choices) return to.choices.includes(text) ? text : undefined;
  if (to.type === 'json' || to.type === 'array') return undefined;
  if (from.type === to.type && to.type !== 'text') return text;
  const parsed = parseScalar(to.type, text, 'UTC');
  return (from.type === 'text' || from.type === 'enum') && parsed !== text ? undefined : parsed;
}

/** Leaves out the keys that hold a label which their enum no longer has. A list may keep one, and no row can. */
export function withKnownLabels(key: readonly Field[], values: readonly LinkValue[]): LinkValue[] {
  return values.filter((parts) =>
    key.every(({ type, choices }, index) => type !== 'enum' || !choices || choices.includes(parts[index] ?? '')),
  );
}

/** The columns at one end of a link between two databases or stores. */
export class LinkEnd {
  readonly fields: readonly Field[];
  /** What to fetch for `read`. */
  readonly operands: readonly Operand[];

  constructor(
    own: readonly Field[],
    private readonly others: readonly Field[] = own,
  ) {
    this.fields = own.map((field, index) => comparable(field, others[index] ?? field));
    this.operands = this.fields.map((field) => fieldOperand(field));
  }

  /** The link that a row holds, given the values of `operands`. */
  read(values: readonly Value[]): LinkValue | undefined {
    if (values.includes(null)) return undefined;
    return values.map((value, index) =>
      this.fields[index]?.source.sqlType === 'bpchar' ? textOf(value).replace(/(?<! ) +$/, '') : textOf(value),
    );
  }

  /** A value from the other end, as one of this end. Undefined if nothing here can equal it. */
  accept(value: LinkValue): LinkValue | undefined {
    const parts = this.fields.map((field, index) => convert(value[index] ?? '', this.others[index] ?? field, field));
    return parts.every((part) => part !== undefined) ? parts : undefined;
  }

  acceptAll(values: readonly LinkValue[]): LinkValue[] {
    return values.map((value) => this.accept(value)).filter((value) => value !== undefined);
  }

  /** Text that is the same for equal values of this end. */
  identity(value: LinkValue | undefined): string {
    if (!value) return '';
    const parts = this.fields.map((field, index) => {
      const text = value[index] ?? '';
      if (field.type === 'decimal' || field.type === 'float') return decimalKey(text);
      return ownType(field) === 'citext' ? text.toLowerCase() : text;
    });
    return JSON.stringify(parts);
  }

  distinct(values: readonly (LinkValue | undefined)[]): LinkValue[] {
    return [...new Map(values.flatMap((value) => (value ? [[this.identity(value), value]] : []))).values()];
  }

  isAmong(values: readonly LinkValue[]): Predicate {
    return { kind: 'among', fields: this.fields, values };
  }

  /** Holds for the rows whose link has no NULL. */
  get isSet(): Predicate {
    return { kind: 'and', conditions: this.fields.map((field) => ({ kind: 'present', subject: { field } })) };
  }
}
