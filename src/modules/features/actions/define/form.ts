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
  | (Common<string> & { readonly type: 'record'; readonly resource: string });

export type Form = Readonly<Record<string, FormField>>;

type ValueOf<F> = F extends { readonly type: 'integer' }
  ? number
  : F extends { readonly type: 'boolean' }
    ? boolean
    : F extends { readonly choices: infer Choices }
      ? Choices extends readonly (infer Choice)[]
        ? Choice
        : `${keyof Choices & (string | number)}`
      : string;

type AlwaysGiven = { readonly required: true } | { readonly default: unknown } | { readonly type: 'boolean' };

/** What a form gives its handler. A decimal is a string with every digit, and a record is its key. */
export type InputOf<F extends Form> = {
  readonly [Name in keyof F]: F[Name] extends AlwaysGiven ? ValueOf<F[Name]> : ValueOf<F[Name]> | null;
};

export type Input = InputOf<Form>;

export function choicesOf({ choices }: Extract<FormField, { type: 'choice' }>): [value: string, label?: string][] {
  return Array.isArray(choices) ? choices.map((value: string) => [value]) : Object.entries(choices);
}
