import {
  fieldOperand,
  type Hop,
  type Operand,
  type OrderTerm,
  type Predicate,
} from '../../../catalog/resolve/predicate.js';
import { operandSignature } from '../../../catalog/resolve/signature.js';
import { Problem } from '../../../query/problem.js';
import { fold, lowercase } from '../../values/fold.js';
import { parseLike } from '../../values/like.js';
import { byKeys } from '../compile.js';
import { type Atom, compileLogic, type Dsl, every, exists, some, terms } from '../dsl.js';
import { fitsPattern } from '../patterns.js';
import { FOLDED, isArray, LOWER, SET } from './documents.js';
import type { Layout } from './layout.js';
import { encode, fact, type Slot, unscoped } from './slots.js';
import { holds } from './trigrams.js';

/** The slots, by name, that turned out not to work fully in one loaded index. */
export interface SlotLimitations {
  /** Texts whose collation is not the order of their bytes. */
  readonly unsorted: readonly string[];
  /** Texts whose collation has its own idea of equality, and slots with a value that was too long. */
  readonly unusable: readonly string[];
}

function notHeld(): never {
  throw new Problem(400, 'not_supported', 'The index does not hold what the query reads.');
}

function compileLeaf(slot: Slot, leaf: Extract<Predicate, { subject: unknown }>): Dsl {
  const { name } = slot;
  const term = (text: string | undefined): string | undefined => (text === undefined ? undefined : encode(slot, text));
  switch (leaf.kind) {
    case 'present':
      return exists(isArray(slot) ? name + SET : name);
    case 'equals':
      return terms(name, leaf.values.map(term));
    case 'includes':
      if (!leaf.all) return terms(name, leaf.values.map(term));
      return every([exists(name + SET), ...leaf.values.map((value) => terms(name, [term(value)]))]);
    case 'compare':
      return { range: { [name]: { [leaf.comparison]: term(leaf.value) } } };
    case 'range':
      return { range: { [name]: { gte: term(leaf.from), lt: term(leaf.to) } } };
    case 'text':
      return some(leaf.values.map((value) => holds(name + LOWER, leaf.match, lowercase(value))));
    case 'pattern':
      return fitsPattern(name, parseLike(leaf.pattern), leaf.ignoreCase);
    case 'word':
      return slot.searched ? holds(name + FOLDED, 'contains', fold(leaf.word)) : notHeld();
  }
}

/** Compiles queries for a mirror's index. It throws a `Problem` for any that the index cannot answer exactly. */
export class MirrorCompiler {
  constructor(
    private readonly layout: Layout,
    private readonly shortcomings: SlotLimitations,
  ) {}

  query(condition: Predicate, hops: readonly Hop[] = []): Dsl {
    return compileLogic(condition, (atom) => this.atom(atom, hops));
  }

  sortSlot({ operand }: OrderTerm): Slot {
    const slot = this.slotFor(operand);
    return slot && !this.shortcomings.unsorted.includes(slot.name) ? slot : notHeld();
  }

  private slotFor(operand: Operand): Slot | undefined {
    const slot = this.layout.slots.get(operandSignature(operand));
    return slot && !this.shortcomings.unusable.includes(slot.name) ? slot : undefined;
  }

  private verdict(hops: readonly Hop[], when?: Predicate): Dsl {
    return exists((this.slotFor(fact(hops, when)) ?? notHeld()).name);
  }

  private atom(atom: Atom, hops: readonly Hop[]): Dsl {
    if (atom.kind === 'keys' && hops.length === 0) return this.query(byKeys(this.layout.resource, atom.keys));
    if (atom.kind === 'related' && atom.hop.relation.kind === 'one') {
      const onward = [...hops, unscoped(atom.hop)];
      return every([this.verdict(onward), this.query(atom.hop.scope, onward), this.query(atom.condition, onward)]);
    }
    if (!('subject' in atom)) return this.verdict(hops, atom);
    const slot = this.slotFor(fieldOperand(atom.subject.field, hops));
    return slot ? compileLeaf(slot, atom) : this.verdict(hops, atom);
  }
}
