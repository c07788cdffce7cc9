import { z } from 'zod';
import { isObject } from '../../../platform/settings/option-schema.js';
import type { ActionDefinition } from './definition.js';

export interface ActionsOptions {
  readonly actions?: readonly ActionDefinition[];
}

export class ActionSettings {
  /** `ActionCheck` validates each definition later, once the catalog is loaded. */
  static readonly schema = { actions: z.array(z.custom(isObject, 'Expected an action definition')) };

  readonly actions: readonly ActionDefinition[];

  constructor({ actions = [] }: ActionsOptions) {
    this.actions = actions;
  }
}
