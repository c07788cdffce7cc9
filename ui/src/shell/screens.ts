import {
  IconAdjustments,
  IconBolt,
  IconBulb,
  IconGauge,
  IconHistory,
  IconChartBar,
  IconHome,
  IconInbox,
  IconShieldLock,
  IconStack2,
  IconUsers,
} from '@tabler/icons-react';
import { type ComponentType, lazy } from 'react';
import { ActiveRuns } from '../actions/active-runs';
import { PendingCount } from '../approvals/pending';
import { AUDIT_LOG } from '../routes/audit-path';
import type { Screen } from '../routes/screen';
import { isAdmin } from '../session/user';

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
    path: '/-/approvals',
    component: load('ApprovalsScreen', () => import('../approvals/approvals-screen')),
    nav: { label: 'Approvals', icon: IconInbox, aside: PendingCount },
  },
  { path: '/-/approvals/:id', component: load('RunScreen', () => import('../actions/run-screen')) },
  {
    path: '/-/runs',
    component: load('RunsScreen', () => import('../actions/runs-screen')),
    nav: { label: 'Runs', icon: IconBolt, aside: ActiveRuns },
  },
  { path: '/-/runs/:id', component: load('RunScreen', () => import('../actions/run-screen')) },
  {
    path: '/-/dashboards',
    component: load('DashboardsScreen', () => import('../dashboards/dashboards-screen')),
    nav: { label: 'Dashboards', icon: IconChartBar },
  },
  { path: '/-/dashboards/:id', component: load('DashboardScreen', () => import('../dashboards/dashboard-screen')) },
  {
    path: '/-/segments',
    component: load('SegmentsScreen', () => import('../saved/segments-screen')),
    nav: { label: 'Segments', icon: IconStack2, manage: true },
  },
  {
    path: '/-/audit',
    component: load('AuditScreen', () => import('../audit/audit-screen')),
    nav: { label: 'Audit', icon: IconHistory, manage: true },
    offered: (_, resources) => resources.has(AUDIT_LOG),
  },
  {
    path: '/-/insights',
    component: load('InsightsScreen', () => import('../insights/insights-screen')),
    nav: { label: 'Insights', icon: IconGauge, manage: true },
    offered: isAdmin,
  },
  {
    path: '/-/suggestions',
    component: load('SuggestionsScreen', () => import('../suggestions/suggestions-screen')),
    nav: { label: 'Suggestions', icon: IconBulb, manage: true },
    offered: isAdmin,
  },
  {
    path: '/-/configuration',
    component: load('ConfigurationScreen', () => import('../configuration/configuration-screen')),
    nav: { label: 'Configuration', icon: IconAdjustments, manage: true },
    offered: (user, resources) => isAdmin(user) || [...resources.values()].some(({ manage }) => manage.length > 0),
  },
  {
    path: '/-/users',
    component: load('UsersScreen', () => import('../staff/users-screen')),
    nav: { label: 'Users', icon: IconUsers, manage: true },
    offered: isAdmin,
  },
  {
    path: '/-/roles',
    component: load('RolesScreen', () => import('../staff/roles-screen')),
    nav: { label: 'Roles', icon: IconShieldLock, manage: true },
    offered: isAdmin,
  },
  {
    path: '/-/actions/:resource/:name?',
    component: load('ActionsScreen', () => import('../action-editor/actions-screen')),
  },
  { path: '/-/account', component: load('AccountScreen', () => import('../staff/account-screen')) },
  { path: '/r/:resource', component: load('ListScreen', () => import('../list-screen/list-screen')), previewed: true },
  {
    path: '/r/:resource/:key',
    component: load('RecordScreen', () => import('../record/record-screen')),
    previewed: true,
  },
  { path: '/:resource', component: load('OldLinkScreen', () => import('../list-screen/old-link')) },
];
