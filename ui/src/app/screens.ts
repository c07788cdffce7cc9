import { type Icon, IconHome, IconStack2 } from '@tabler/icons-react';
import { type ComponentType, lazy } from 'react';
import type { User } from '../api/types';

export interface Screen {
  /** Screens other than a resource's start with `/-/`, which leaves every other path to old links. */
  readonly path: string;
  readonly component: ComponentType;
  /** Its entry in the sidebar. */
  readonly nav?: { readonly label: string; readonly icon: Icon };
  readonly offered?: (user: User) => boolean;
}

function load<Name extends string>(name: Name, file: () => Promise<Record<Name, ComponentType>>): ComponentType {
  return lazy<ComponentType>(async () => ({ default: (await file())[name] }));
}

/** Every screen, each in a file that is fetched when it is first opened. The first match wins. */
export const SCREENS: readonly Screen[] = [
  {
    path: '/',
    component: load('HomeScreen', () => import('../home/home-screen')),
    nav: { label: 'Home', icon: IconHome },
  },
  {
    path: '/-/segments',
    component: load('SegmentsScreen', () => import('../saved/segments-screen')),
    nav: { label: 'Segments', icon: IconStack2 },
  },
  { path: '/r/:resource', component: load('ListScreen', () => import('../list/list-screen')) },
  { path: '/r/:resource/:key', component: load('RecordScreen', () => import('../record/record-screen')) },
  { path: '/:resource', component: load('OldLinkScreen', () => import('../list/old-link')) },
];
