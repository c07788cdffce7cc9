import type { Icon } from '@tabler/icons-react';
import type { ComponentType } from 'react';
import type { Resources } from '../api/queries';
import type { User } from '../api/types';

export interface Screen {
  /** Screens other than a resource's start with `/-/`, which leaves every other path to old links. */
  readonly path: string;
  readonly component: ComponentType;
  /** Its entry in the sidebar. Those that `manage` go below the resources, which the day's work is in. */
  readonly nav?: {
    readonly label: string;
    readonly icon: Icon;
    readonly aside?: ComponentType;
    readonly manage?: true;
  };
  /** Whether the layout editor's preview is drawn on it. */
  readonly previewed?: true;
  readonly offered?: (user: User, resources: Resources) => boolean;
}
