// Decodes what a replication connection sends: version 1 of the `pgoutput` protocol, with values as text.
// https://www.postgresql.org/docs/current/protocol-logicalrep-message-formats.html

/** A value's text as bytes, null for NULL, or undefined for a large value that an update left as it was. */
export type Cell = Buffer | null | undefined;

/**
 * A batch of these waits for the home. Where the objects of a literal outlive a collection, V8 makes all later ones in the
 * old generation, and a large transaction then grows the heap by 150 MB. It does not do so for `new`, or `Array.from`.
 */
export class RowChange {
  constructor(
    readonly kind: 'insert' | 'update' | 'delete',
    readonly relation: number,
    /** The columns of the replica identity. An update that changed none of them may have no old row. */
    readonly before: readonly Cell[] | undefined,
    readonly after: readonly Cell[] | undefined,
  ) {}
}

export type Message =
  | RowChange
  | { readonly kind: 'begin'; readonly xid: number }
  /** `position` is how far the sender has read the log. */
  | { readonly kind: 'commit' | 'keepalive'; readonly position: bigint }
  /** Comes before a table's first change, and again after the table is altered. */
  | { readonly kind: 'relation'; readonly relation: number; readonly columns: readonly string[] }
  | { readonly kind: 'truncate'; readonly relations: readonly number[] }
  | { readonly kind: 'other' };

class Reader {
  private at = 0;

  constructor(private readonly bytes: Buffer) {}

  /** Gives the offset of the bytes that it passes. */
  skip(length: number): number {
    return (this.at += length) - length;
  }

  letter(): string {
    return String.fromCharCode(this.bytes.readUInt8(this.skip(1)));
  }

  integer(length: 2 | 4): number {
    return this.bytes.readUIntBE(this.skip(length), length);
  }

  position(): bigint {
    return this.bytes.readBigUInt64BE(this.skip(8));
  }

  name(): string {
    const end = this.bytes.indexOf(0, this.at);
    return this.bytes.toString('utf8', this.skip(end + 1 - this.at), end);
  }

  row(): Cell[] {
    return Array.from({ length: this.integer(2) }, () => {
      const kind = this.letter();
      if (kind === 't') return this.bytes.subarray(this.skip(this.integer(4)), this.at);
      return kind === 'n' ? null : undefined;
    });
  }
}

function rowChange(kind: RowChange['kind'], reader: Reader): RowChange {
  const relation = reader.integer(4);
  if (reader.letter() === 'N') return new RowChange(kind, relation, undefined, reader.row());
  const before = reader.row();
  if (kind === 'delete') return new RowChange(kind, relation, before, undefined);
  reader.skip(1);
  return new RowChange(kind, relation, before, reader.row());
}

function description(reader: Reader): Message {
  const relation = reader.integer(4);
  // Its schema, its name and the kind of its replica identity.
  reader.name();
  reader.name();
  reader.skip(1);
  const columns = Array.from({ length: reader.integer(2) }, () => {
    reader.skip(1);
    const name = reader.name();
    reader.skip(8);
    return name;
  });
  return { kind: 'relation', relation, columns };
}

/** `frame` is the content of one `CopyData` message. */
export function decode(frame: Buffer): Message {
  const reader = new Reader(frame);
  if (reader.letter() === 'k') return { kind: 'keepalive', position: reader.position() };
  reader.skip(24);
  switch (reader.letter()) {
    case 'B':
      reader.skip(16);
      return { kind: 'begin', xid: reader.integer(4) };
    case 'C':
      reader.skip(9);
      return { kind: 'commit', position: reader.position() };
    case 'R':
      return description(reader);
    case 'I':
      return rowChange('insert', reader);
    case 'U':
      return rowChange('update', reader);
    case 'D':
      return rowChange('delete', reader);
    case 'T': {
      const length = reader.integer(4);
      reader.skip(1);
      return { kind: 'truncate', relations: Array.from({ length }, () => reader.integer(4)) };
    }
    default:
      return { kind: 'other' };
  }
}

export function asksForReply(frame: Buffer): boolean {
  return frame.toString('latin1', 0, 1) === 'k' && frame[17] === 1;
}

const POSTGRES_EPOCH_MS = Date.UTC(2000, 0, 1);

/** Tells the sender that everything up to `position` is safely stored. */
export function statusUpdate(position: bigint, wantsReply: boolean): Buffer {
  const frame = Buffer.alloc(34);
  frame.write('r');
  for (const offset of [1, 9, 17]) frame.writeBigUInt64BE(position, offset);
  frame.writeBigInt64BE(BigInt(Date.now() - POSTGRES_EPOCH_MS) * 1000n, 25);
  frame.writeUInt8(Number(wantsReply), 33);
  return frame;
}
