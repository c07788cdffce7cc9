import type { Filter } from './ast.js';

/** The first value of every parameter in the link. */
export type LinkParameters = Readonly<Record<string, string>>;

/** One row of a resource's table of old names: when the parameter applies, and the filter that it then means. */
export interface ParameterRule<F = Filter> {
  /** By default a parameter applies when it is not empty. */
  readonly when?: (value: string, link: LinkParameters) => boolean;
  readonly filter: (value: string, link: LinkParameters) => F;
}
