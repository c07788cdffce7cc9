export type Weighted<T> = readonly (readonly [weight: number, value: T])[];

/**
 * Random numbers that depend only on a topic and an id. Any row can thus be worked out again when a child needs it,
 * and the seeder holds no table in memory. Faker's generator is too slow to reseed for each row.
 */
export class Dice {
  private state: number;

  constructor(topic: string, id: number) {
    this.state = scramble(id);
    for (let i = 0; i < topic.length; i++) this.state = (Math.imul(this.state, 31) + topic.charCodeAt(i)) | 0;
    this.state = scramble(this.state);
  }

  /** From 0 up to, but not including, 1. */
  next(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    return scramble(this.state) / 2 ** 32;
  }

  chance(probability: number): boolean {
    return this.next() < probability;
  }

  /** Both ends included. */
  int(min: number, max: number): number {
    return min + Math.floor(this.next() * (max - min + 1));
  }

  digits(length: number): string {
    let text = '';
    while (text.length < length) text += String(this.int(0, 9));
    return text;
  }

  pick<T>(values: readonly T[]): T {
    return values[this.int(0, values.length - 1)] as T;
  }

  weighted<T>(choices: Weighted<T>): T {
    let left = this.next() * choices.reduce((sum, [weight]) => sum + weight, 0);
    for (const [weight, value] of choices) {
      left -= weight;
      if (left <= 0) return value;
    }
    throw new Error('There is nothing to choose from.');
  }

  /** Usually near `typical`, and at most `spread` times larger or smaller. */
  around(typical: number, spread: number): number {
    return typical * spread ** (this.next() + this.next() - 1);
  }

  /** An id up to `last`. Low ids come up more often, as long-standing customers are the busiest. */
  skewedId(last: number): number {
    return 1 + Math.floor(this.next() ** 1.6 * last);
  }
}

/** MurmurHash3's 32-bit finalizer. */
function scramble(input: number): number {
  let bits = Math.imul(input ^ (input >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}
