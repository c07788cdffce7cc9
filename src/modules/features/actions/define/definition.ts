import type { EntityManager } from 'typeorm';
import type { EntityOf } from '../../../../catalog/define/definition.js';
import type { FilterOf } from '../../../../catalog/define/typed-filter.js';
import type { Caller } from '../../../../catalog/model.js';
import type { UploadDescription } from '../../../../query/document-format.js';
import type { Visit } from '../../../core/access/gate.js';
import type { Assignment } from './action-schemas.js';
import type { ActionFile, Form, InputOf } from './form.js';

type Data<T> = { [K in keyof T as T[K] extends CallableFunction ? never : K]: Travelling<T[K]> };
type Travelling<T> = T extends Date | bigint | Uint8Array
  ? string
  : T extends { toJSON(): infer Json }
    ? Json
    : T extends readonly unknown[]
      ? { [K in keyof T]: Travelling<T[K]> }
      : T extends string | number | boolean | null | undefined
        ? T
        : unknown extends T
          ? T
          : Data<T>;
type Loose = Readonly<Record<string, unknown>>;

/** A record's columns as plain data: a timestamp is a string. Relations are not loaded. */
export type RecordOf<E> = unknown extends E
  ? Loose
  : { readonly [K in keyof E as E[K] extends CallableFunction ? never : K]: Travelling<E[K]> };

type FileFor<T> = T extends Uint8Array ? ActionFile : string extends T ? ActionFile : never;

type ChangesOf<E> = unknown extends E ? Loose : { readonly [K in keyof E]?: E[K] | Travelling<E[K]> | FileFor<E[K]> };

/** Writes to any resource, checked and audited like an edit. */
export interface ActionRecords {
  /** Gives the new record's key. */
  readonly create: (resource: string, values: Loose) => Promise<string>;
  readonly update: (resource: string, key: string, values: Loose) => Promise<void>;
  readonly delete: (resource: string, key: string) => Promise<void>;
}

/** What a handler gets for one record, which is locked while it runs. */
export interface ActionContext<E = unknown, F extends Form = Form> {
  readonly record: RecordOf<E>;
  readonly key: string;
  readonly input: InputOf<F>;
  /** Who asked for the action. */
  readonly user: Caller;
  /** The email address of whoever approved it. */
  readonly approver: string | null;
  /** The same each time that this record of this run is tried. Pass it on to outside services. */
  readonly idempotencyKey: string;
  readonly signal: AbortSignal;
  /** The application's entity manager, inside the record's transaction. Absent without a data source. */
  readonly manager: EntityManager | undefined;
  readonly update: (values: ChangesOf<E>) => Promise<void>;
  readonly records: ActionRecords;
  /** Undoes the record's writes, and reports the message as its result. */
  readonly refuse: (message: string) => never;
}

export interface ApprovalRule<E = unknown, F extends Form = Form> {
  /** Approval is needed if any target meets the filter. A function decides from the input. By default, always. */
  readonly when?: FilterOf<E> | ((input: InputOf<F, UploadDescription>) => boolean | FilterOf<E>);
  /** The rule in words, such as "Refunds over 500". */
  readonly description?: string;
  /** Default 72. */
  readonly expiresInHours?: number;
  /**
   * The fields to watch: a record in which one changes after approval was requested is skipped. By default, every
   * column.
   */
  readonly watch?: readonly (unknown extends E ? string : keyof E & string)[];
}

export interface ActionOptions<E = unknown, F extends Form = Form> {
  readonly name: string;
  readonly label?: string;
  readonly description?: string;
  readonly form?: F;
  /** The records that it applies to. By default, all. */
  readonly when?: FilterOf<E>;
  /** The most records in one run. Default 1,000,000. With 1, it is offered on a single record only. */
  readonly maxRecords?: number;
  /** Shown as a warning. */
  readonly dangerous?: boolean;
  readonly approval?: true | ApprovalRule<E, NoInfer<F>>;
  /** How long the handler may take for one record. Default 30. */
  readonly timeoutSeconds?: number;
  /** Runs the action on one record. A string that it returns is the record's result. */
  readonly run: (context: ActionContext<E, NoInfer<F>>) => unknown;
}

/** Plain data, so that a configuration file can hold one. */
export interface ActionDefinition extends ActionOptions {
  /** An entity, or the name of a resource. */
  readonly resource: EntityOf<unknown> | string;
}

/** An action in force: one from the code, or a simple one from the registry, compiled. */
export interface Action extends ActionDefinition {
  readonly simple?: {
    readonly set: readonly Assignment[];
    /** Differs once it would do something else. A run goes on only under the revision that it began with. */
    readonly revision: string;
    /** What `revision` has before its dot: the part that no migration or layout changes. */
    readonly effect: string;
    /** Why it cannot run, such as a dropped column. */
    readonly fault: string | undefined;
    /** Paths through relations, whose values its handler needs in `record`. */
    readonly reads: readonly string[];
    /** Set for a shortcut, which runs with its requester's own rights. Tells whether a caller's are enough. */
    readonly shortcutFor: ((visit: Visit) => boolean) | undefined;
  };
}

export const DEFAULTS = { maxRecords: 1_000_000, expiresInHours: 72, timeoutSeconds: 30, maxLength: 10_000 };

/** Declares something that staff can do to records. The input's type follows the form, the record's the entity. */
export function defineAction<E, const F extends Form = Form>(
  resource: EntityOf<E> | string,
  options: ActionOptions<NoInfer<E>, F>,
): ActionDefinition {
  return { ...(options as unknown as ActionOptions), resource };
}

/** Tells an action from a resource definition, in a feature that has both. */
export function isAction(definition: object): definition is ActionDefinition {
  return 'resource' in definition;
}

export function approvalOf({ approval }: ActionDefinition): ApprovalRule | undefined {
  return approval === true ? {} : approval;
}
