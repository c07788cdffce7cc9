import type { Resource } from '../../../../catalog/model.js';
import { parseExactJson, stringifyExactJson } from '../../../../query/exact-json.js';
import { quote } from '../../../../query/problem.js';
import type { Outcome } from '../../../core/writer/bisect.js';
import type { Values } from '../../../core/writer/values/given-values.js';
import type { WriteTransaction } from '../../../core/writer/write-transaction.js';
import type { ActionRecords } from '../define/definition.js';

/** Ends the work on one record, with a message for the requester. */
export class ActionRefused extends Error {
  constructor(
    message: string,
    readonly code = 'refused',
  ) {
    super(message);
  }
}

/**
 * Converts a handler's values to the form that the API uses. Code may pass a `Date` or a `bigint`, or leave a value
 * `undefined`.
 */
function travelling(values: object): Values {
  const entries = Object.entries(values).map(([name, value]: [string, unknown]) => {
    if (value instanceof Uint8Array) return [name, `\\x${Buffer.from(value).toString('hex')}`];
    return [name, typeof value === 'bigint' ? String(value) : value];
  });
  return parseExactJson(stringifyExactJson(Object.fromEntries(entries))) as Values;
}

/**
 * The writes of one handler on one record. They share a connection, so they run one at a time, and none is accepted
 * after the handler has finished.
 */
export class HandlerWrites implements ActionRecords {
  private readonly unfinished = new Set<Promise<unknown>>();
  private last: Promise<unknown> = Promise.resolve();
  private isOver = false;

  constructor(private readonly transaction: WriteTransaction) {}

  readonly create: ActionRecords['create'] = (name, values) =>
    this.inTurn(name, (resource) => this.transaction.createMany(resource, [travelling(values)]));

  readonly update: ActionRecords['update'] = (name, key, values) =>
    this.done(
      this.inTurn(name, (resource) => this.transaction.updateMany(resource, [{ key, values: travelling(values) }])),
    );

  readonly delete: ActionRecords['delete'] = (name, key) =>
    this.done(this.inTurn(name, (resource) => this.transaction.deleteMany(resource, [key])));

  readFile(upload: string): Promise<Buffer> {
    return this.queued(() => this.transaction.readRunFile(upload));
  }

  /** Waits for the writes that the handler did not wait for, and fails if one of them does. */
  async close(): Promise<void> {
    this.isOver = true;
    const unfinished = [...this.unfinished];
    await this.last;
    await Promise.all(unfinished);
  }

  private done(write: Promise<string>): Promise<void> {
    const done = write.then(() => undefined);
    // If the handler forgets to await a write that fails, the unhandled rejection must not end the process.
    done.catch(() => undefined);
    return done;
  }

  private inTurn(name: string, write: (resource: Resource) => Promise<Outcome[]>): Promise<string> {
    return this.queued(async () => {
      const resource = this.transaction.context.catalog.resources.get(name);
      if (!resource) throw new Error(`There is no resource ${quote(name)}.`);
      return this.keyOf(resource, (await write(resource))[0] as Outcome);
    });
  }

  private queued<T>(work: () => Promise<T>): Promise<T> {
    const { isOver } = this;
    const turn = this.last.then(() => {
      if (isOver) throw new Error('The handler wrote after its record was over.');
      return work();
    });
    this.unfinished.add(turn);
    this.last = turn.catch(() => undefined).then(() => this.unfinished.delete(turn));
    return turn;
  }

  private keyOf(resource: Resource, outcome: Outcome): string {
    if (outcome.status !== 'refused') return outcome.key;
    const { policy } = this.transaction.visit.context;
    const isOpen = (field: string | undefined): boolean =>
      policy.canRead(resource) && (field === undefined || policy.visibility(resource, field) === 'visible');
    const fault = outcome.faults.find(({ field }) => isOpen(field));
    throw fault
      ? new ActionRefused(fault.detail, fault.code)
      : new ActionRefused('A change that the action makes was refused.');
  }
}
