import type { UploadDescription } from '../../../../query/document-format.js';

interface Common<Value> {
  readonly label?: string;
  readonly help?: string;
  readonly required?: boolean;
  readonly default?: Value;
}

interface Bounded<Value> extends Common<Value> {
  readonly min?: Value;
  readonly max?: Value;
}

export interface FileField extends Common<never> {
  readonly type: 'file' | 'image';
  /** By default, and at most, the limit `documentBytes`. */
  readonly maxBytes?: number;
}

/** A file that was given in a form. A handler can set a document's field to it. */
export interface ActionFile extends Readonly<UploadDescription> {
  readonly bytes: () => Promise<Buffer>;
}

/** One field of an action's form. */
export type FormField =
  | (Common<string> & { readonly type: 'text' | 'long_text'; readonly minLength?: number; readonly maxLength?: number })
  | (Bounded<number> & { readonly type: 'integer' })
  | (Bounded<string | number> & { readonly type: 'decimal'; readonly scale?: number })
  | (Common<boolean> & { readonly type: 'boolean' })
  | (Bounded<string> & { readonly type: 'date' })
  | (Common<string> & {
      readonly type: 'choice';
      /** The values, or a label for each value. */
      readonly choices: readonly string[] | Readonly<Record<string, string>>;
    })
  | (Common<string> & { readonly type: 'record'; readonly resource: string })
  | FileField;

export type Form = Readonly<Record<string, FormField>>;

type ValueOf<F, File> = F extends { readonly type: 'integer' }
  ? number
  : F extends { readonly type: 'boolean' }
    ? boolean
    : F extends { readonly choices: infer Choices }
      ? Choices extends readonly (infer Choice)[]
        ? Choice
        : `${keyof Choices & (string | number)}`
      : F extends { readonly type: 'file' | 'image' }
        ? File
        : string;

type AlwaysGiven = { readonly required: true } | { readonly default: unknown } | { readonly type: 'boolean' };

/** What a form gives its handler. A decimal is a string with every digit, and a record is its key. */
export type InputOf<F extends Form, File = ActionFile> = {
  // A form whose fields are not known is taken to have no file.
  readonly [Name in keyof F]:
    ValueOf<F[Name], string extends Name ? never : File> | (F[Name] extends AlwaysGiven ? never : null);
};

/** A run's input, as it is stored. */
export type Input = Readonly<Record<string, InputOf<Form>[string] | UploadDescription>>;

export function fileFieldsOf(form: Form = {}): Map<string, FileField> {
  const isFile = (entry: [string, FormField]): entry is [string, FileField] =>
    ['file', 'image'].includes(entry[1].type);
  return new Map(Object.entries(form).filter(isFile));
}

export function choicesOf({ choices }: Extract<FormField, { type: 'choice' }>): [value: string, label?: string][] {
  return Array.isArray(choices) ? choices.map((value: string) => [value]) : Object.entries(choices);
}
