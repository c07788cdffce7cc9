import { createRequire } from 'node:module';
import os from 'node:os';
import { judge, type Result, type Target } from './result.js';
import type { Rig } from './rig/rig.js';

const HEADINGS = ['Work', 'As', 'Ours', 'Against', 'Theirs', 'Floor', 'Ratio', 'Target', 'Result'];

const rounded = (value: number): string => value.toLocaleString('en', { maximumSignificantDigits: 3 });
const milliseconds = (value: number | undefined): string => (value === undefined ? '' : `${rounded(value)} ms`);

function describeTarget(target: Target): string {
  if ('faster' in target) return `≥ ${target.faster}x`;
  if ('within' in target) return `≤ ${target.within}x`;
  return 'underMb' in target ? `< ${target.underMb} MB` : `< ${milliseconds(target.underMs)}`;
}

function cells(result: Result): string[] {
  const { work, as = '', ours, unit = 'ms', against = '', theirs, floor, target } = result;
  const { ratio, met } = judge(result);
  return [
    ...[work, as, `${rounded(ours)} ${unit}`, against, milliseconds(theirs), milliseconds(floor)],
    ratio === undefined ? '' : `${rounded(ratio)}x ${target && 'within' in target ? 'the time' : 'as fast'}`,
    ...(target ? [describeTarget(target), met ? 'met' : '**missed**'] : ['', '']),
  ];
}

export function describeMachine(): string {
  const memory = Math.round(os.totalmem() / 2 ** 30);
  return `${os.availableParallelism()} cores of ${os.cpus()[0]?.model}, ${memory} GB, ${os.type()} ${os.arch()}`;
}

/** The first row is the heading. */
export function markdownTable([heading = [], ...rows]: readonly (readonly string[])[]): string {
  return [heading, heading.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');
}

export async function describeSetting({ bank, transactions }: Rig): Promise<Record<string, string>> {
  const versionOf = (name: string): string =>
    (createRequire(import.meta.url)(`${name}/package.json`) as { version: string }).version;
  const show = (name: string): Promise<string> => bank.value(`SHOW ${name}`);
  return {
    Data: `${transactions.toLocaleString('en')} transactions`,
    Hardware: describeMachine(),
    PostgreSQL: `${await show('server_version')}, ${await show('shared_buffers')} of shared buffers, fsync ${await show('fsync')}`,
    Node: process.versions.node,
    Backroom: versionOf('..'),
    Forest: `agent ${versionOf('@forestadmin/agent')}, datasource-sql ${versionOf('@forestadmin/datasource-sql')}`,
  };
}

export function markdown(results: readonly Result[], setting: Readonly<Record<string, string>>): string {
  const table = markdownTable([HEADINGS, ...results.map(cells)]);
  return [table, '', ...Object.entries(setting).map(([name, value]) => `- ${name}: ${value}`)].join('\n');
}
