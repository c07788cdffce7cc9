import { type Alias, isAlias, isMap, isScalar, isSeq, type Node, type Scalar, visit, type YAMLMap } from 'yaml';
import { ExactNumber, parseExactJson, type Value } from '../../../../query/exact-json.js';
import { type Problem, quote, toPointer } from '../../../../query/problem.js';
import type { Remark } from '../model/config-schemas.js';
import { invalidFile, MOST_FAULTS } from './faults.js';
import { DEEPEST, parseYaml, type RemarkAt, TOO_DEEP } from './parse-yaml.js';

const MOST_REPEATED_PARTS = 100_000;
const MOST_REPEATED_CHARACTERS = 10_000_000;
const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?$/;
const UNSTORABLE = /[\0\p{Surrogate}]/u;

interface Place {
  readonly offset: number;
  /** Takes the other reading of a value without quotes: `100` as text, or `1.50` as a number. */
  reread?: () => void;
}

/** The likelier reading first. What a number would spell differently, such as `007` or `1.10`, stays as it was typed. */
function readingsOf({ value, source = '' }: Scalar): readonly Value[] {
  if (typeof value === 'boolean') return [value, source];
  if (typeof value !== 'number') return [value as Value];
  if (!Number.isFinite(value) && !JSON_NUMBER.test(source)) return [source];
  if (String(value) === source) return [value, source];
  const exact = JSON_NUMBER.test(source) && parseExactJson(source);
  return exact instanceof ExactNumber ? [exact, source] : [source, value];
}

/** A YAML file as plain JSON, which remembers where each of its parts was written. */
export class LocatedValue {
  readonly faults: Remark[] = [];
  readonly value: Value;
  private readonly remarkAt: RemarkAt;
  private readonly places = new Map<string, Place>();
  private readonly targets = new Map<Alias, Node | undefined>();
  private readonly repeated = { parts: 0, characters: 0, within: 0 };

  constructor(bytes: Uint8Array) {
    const { document, remarkAt } = parseYaml(bytes);
    this.remarkAt = remarkAt;
    const anchors = new Map<string, Node>();
    visit(document, {
      Alias: (_, alias) => void this.targets.set(alias, anchors.get(alias.source)),
      Value: (_, node) => {
        if (node.anchor) anchors.set(node.anchor, node);
      },
    });
    const root = { value: null };
    this.put(root, 'value', document.contents, '', 0, document.contents?.range[0] ?? 0);
    this.value = root.value;
  }

  /** A remark on the part at `pointer`. If there is none, it is on the nearest part that would hold it. */
  remark(pointer: string, detail: string, hint?: string): Remark {
    let nearest = pointer;
    while (!this.places.has(nearest)) nearest = nearest.slice(0, Math.max(0, nearest.lastIndexOf('/')));
    return this.remarkAt(this.places.get(nearest)?.offset ?? 0, detail, hint);
  }

  /** `above` leads to the part where the problem's own pointer starts. */
  remarkOn(above: string, { message, details: { pointer = '', hint } }: Problem): Remark {
    return this.remark(above + pointer, message, hint);
  }

  /** Changes the value at `pointer` to its other reading, and says whether it had one. */
  reread(pointer: string): boolean {
    const reread = this.places.get(pointer)?.reread;
    reread?.();
    return reread !== undefined;
  }

  private put(
    holder: object,
    key: string | number,
    node: unknown,
    pointer: string,
    depth: number,
    offset: number,
  ): void {
    const set = (value: Value | undefined): unknown => Object.assign(holder, { [key]: value });
    const place: Place = { offset };
    this.places.set(pointer, place);
    this.following(node, depth, (target) => {
      if (isScalar(target)) {
        const [value, other] = readingsOf(target);
        if (typeof value === 'string') this.checkText(value, offset);
        if (other !== undefined) place.reread = () => set(other);
        set(value);
      } else if (isSeq<Node>(target)) {
        const list: Value[] = [];
        for (const [index, item] of target.items.entries())
          this.put(list, index, item, `${pointer}/${index}`, depth + 1, item.range?.[0] ?? offset);
        set(list);
      } else set(isMap<Node>(target) ? this.fill({}, target, pointer, depth) : null);
    });
  }

  /** A map's own keys win over those that it merges in with `<<`. */
  private fill(object: Record<string, Value>, map: YAMLMap<Node>, pointer: string, depth: number): Value {
    const seen = new Set<string>();
    const merged: unknown[] = [];
    for (const { key, value } of map.items) {
      if (this.faults.length > MOST_FAULTS) throw invalidFile(this.faults);
      const offset = key.range?.[0] ?? 0;
      const name = isScalar(key) ? key.source : undefined;
      if (!name || name === '__proto__') this.faults.push(this.remarkAt(offset, 'This cannot be a key.'));
      else if (seen.has(name)) this.faults.push(this.remarkAt(offset, `The key ${quote(name)} is given twice.`));
      else if (name === '<<' && (key as Scalar).type === 'PLAIN')
        merged.push(...(isSeq(value) ? value.items : [value]));
      else {
        seen.add(name);
        this.checkText(name, offset);
        if (!Object.hasOwn(object, name)) this.put(object, name, value, pointer + toPointer([name]), depth + 1, offset);
      }
    }
    for (const node of merged)
      this.following(node, depth, (target) => {
        if (isMap<Node>(target)) this.fill(object, target, pointer, depth + 1);
        else this.faults.push(this.remark(pointer, '`<<` merges only maps.'));
      });
    return object;
  }

  /** Gives `use` the node, or what it is an alias of. A few aliases of aliases can stand for billions of values. */
  private following(node: unknown, depth: number, use: (target: unknown) => void): void {
    const { repeated } = this;
    const refusal = (detail: string, hint?: string): Problem =>
      invalidFile([...this.faults, this.remarkAt((node as Node | null)?.range?.[0] ?? 0, detail, hint)]);
    if (depth > DEEPEST) throw refusal(TOO_DEEP, repeated.within > 0 ? 'An alias cannot hold itself.' : undefined);
    if (
      repeated.within > 0 &&
      (++repeated.parts > MOST_REPEATED_PARTS || repeated.characters > MOST_REPEATED_CHARACTERS)
    )
      throw refusal('The aliases in this file repeat too much.', 'Write the entries out.');
    if (!isAlias(node)) {
      use(node);
      return;
    }
    const target = this.targets.get(node);
    if (!target)
      throw refusal(`No anchor before this is called ${quote(node.source)}.`, 'If it is text, put it in quotes.');
    repeated.within++;
    use(target);
    repeated.within--;
  }

  private checkText(text: string, offset: number): void {
    if (this.repeated.within > 0) this.repeated.characters += text.length;
    if (UNSTORABLE.test(text))
      this.faults.push(this.remarkAt(offset, 'Text cannot hold a NUL character, or half of a surrogate pair.'));
  }
}
