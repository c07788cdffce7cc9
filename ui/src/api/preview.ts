import { createContext } from 'react';
import type { LayoutPreview } from '../../../src/ui-contract';
import { createStore } from '../browser/store';

/** While it is set, the sidebar, lists and records are drawn as its role would see them, with its unsaved drafts. */
export const preview = createStore<LayoutPreview | undefined>(undefined);

/** The last preview that the server took. Rows and records are read under this one, so that they match what is drawn. */
export const shownPreview = createStore<LayoutPreview | undefined>(undefined);

/** True in the sidebar, a list and a record. Every other screen, and the editor itself, reads as the user. */
export const FollowsPreview = createContext(false);
