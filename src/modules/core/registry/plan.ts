import { parseWith } from '../../../query/parse.js';
import { Problem, quote } from '../../../query/problem.js';
import type { Visit } from '../access/gate.js';
import { isSameJson } from '../saves/previous.js';
import { causesAmong } from './causes.js';
import { type Contents, type Entry, isAdministrator, isFromCode, keyOf, shownTo, versionOf } from './contents.js';
import { type Broken, brokenBy } from './dependents.js';
import type { Change, Kind, Reference } from './kind.js';
import type { Stage, Trials } from './trials.js';

/** A change as it was asked for. Nothing in it has been checked. */
export interface Proposal {
  readonly kind: string;
  /** Needed to delete. Otherwise the definition gives the name, and this one has to agree. */
  readonly name?: string;
  /** Null deletes. */
  readonly definition: unknown;
  /** The version that it is based on, or null for a new entry. Without it, whatever is stored is replaced. */
  readonly version?: number | null;
  /** Whether it takes an earlier change back. It may then put back a definition that the code has set aside. */
  readonly isUndo?: boolean;
}

export interface Fault {
  /** Of the proposal. */
  readonly index: number;
  /** Its pointer starts at the definition. */
  readonly problem: Problem;
}

export interface Plan {
  /** In the order of their kinds. A proposal that changes nothing has none. */
  readonly changes: readonly Change[];
  readonly faults: readonly Fault[];
  /** Looked for only if there is no fault. */
  readonly broken: readonly Broken[];
  readonly before: Stage;
  readonly after: Stage;
}

interface Step extends Change {
  readonly index: number;
  /** `after`, before the parts that its author cannot see were put back. */
  readonly sent?: object;
}

function checkBase({ version }: Proposal, kind: Kind, name: string, entry: Entry | undefined): void {
  const current = versionOf(entry);
  if (version === undefined || version === current) return;
  const what = `${kind.noun} ${quote(entry?.label ?? name)}`;
  if (version === null) throw new Problem(409, 'name_taken', `The ${what} exists already.`, { version: current });
  const how = current === null ? 'has been deleted' : `has been changed by ${entry?.latest?.author ?? 'someone else'}`;
  const details = { hint: 'Nothing was saved.', version: current };
  throw new Problem(409, 'conflict', `The ${what} ${how} since you read it.`, details);
}

async function toStep(proposal: Proposal, index: number, { contents, own }: Stage): Promise<Step> {
  const kind = contents.kindNamed(proposal.kind, 400);
  const delegation = isAdministrator(own.visit) ? undefined : kind.delegation;
  const forbidden = new Problem(403, 'forbidden', `Your role may not manage this ${kind.noun}.`);
  if (!isAdministrator(own.visit) && !delegation) throw forbidden;

  const parsed = proposal.definition === null ? undefined : parseWith(kind.schema, proposal.definition);
  const sent = parsed && (kind.normalize?.(parsed) ?? parsed);
  const name = sent ? kind.identify(sent).name : proposal.name;
  if (name === undefined) throw new Problem(400, 'invalid_request', 'To delete an entry, give its `name`.');
  if ((proposal.name ?? name) !== name) {
    const detail = `This would rename the ${kind.noun} to ${quote(name)}, and other entries may rely on its name.`;
    throw new Problem(400, 'invalid_request', detail, { hint: 'Make another, and delete this one.' });
  }
  const entry = contents.find({ kind, name });
  const before = entry?.stored;
  const accepted = sent && delegation ? await delegation.accept(sent, before, own) : sent;
  if (delegation && (before || !sent) && !shownTo(own.visit, kind, before)) throw forbidden;
  const after = accepted ?? (before && delegation?.remainder?.(before, own));
  const isSame = isSameJson(before, after);
  // Two people who make the same change are not in conflict.
  if (!isSame) checkBase(proposal, kind, name, entry);
  const { isUndo } = proposal;
  if (after && !isSame && !isUndo && isFromCode(entry)) {
    throw new Problem(409, 'declared_in_code', `${quote(name)} is declared in code. Change it there.`);
  }
  return { index, kind, name, before, after, sent, isUndo };
}

/** Unless `strict`, a fault that the entry had already does not stand in the way of another edit. */
async function faultsIn(step: Step, before: Stage, after: Stage, strict: boolean): Promise<Problem[]> {
  const { kind, sent } = step;
  if (!sent || isFromCode(after.contents.find(step))) return [];
  const found = await kind.check(sent, after.own);
  const earlier = strict || found.length === 0 ? undefined : shownTo(before.own.visit, kind, step.before);
  const known = earlier ? (await kind.check(earlier, before.own)).map(({ message }) => message) : [];
  return found.filter(({ message }) => !known.includes(message));
}

/** The entry that a proposal is about, as far as can be told of one that may be malformed. */
function subjectOf({ kind, name, definition }: Proposal): Reference {
  const { name: own } = Object(definition) as { name?: unknown };
  return { kind, name: name ?? (typeof own === 'string' ? own : '') };
}

/** Checks proposals together, each against the registry as all of them would leave it. It changes nothing. */
export async function planChanges(
  trials: Trials,
  visit: Visit,
  contents: Contents,
  proposals: readonly Proposal[],
  strict: boolean,
): Promise<Plan> {
  const faults: Fault[] = [];
  const noting = (index: number) => (error: unknown) => {
    if (!(error instanceof Problem) || error.status >= 499) throw error;
    faults.push({ index, problem: error });
  };
  const before = await trials.stage(visit, contents);
  const steps = new Map<string, Step>();
  for (const [index, proposal] of proposals.entries()) {
    const add = (step: Step): void => {
      const detail = `The ${step.kind.noun} ${quote(step.name)} is given twice.`;
      if (steps.has(keyOf(step))) throw new Problem(400, 'invalid_request', detail);
      steps.set(keyOf(step), step);
    };
    await toStep(proposal, index, before).then(add).catch(noting(index));
  }

  const tryOut = async (): Promise<{ changes: Step[]; after: Stage }> => {
    const changes = [...steps.values()]
      .filter((step) => !isSameJson(step.before, step.after))
      .sort((a, b) => a.kind.order - b.kind.order);
    const kinds = new Set(changes.map(({ kind }) => kind));
    return { changes, after: await trials.stage(visit, contents.with(changes), kinds) };
  };
  const draft = await tryOut();
  const completed = draft.changes.flatMap((step) => {
    const after = step.after && step.kind.complete?.(step.after, draft.after.own);
    return after && !isSameJson(after, step.after) ? { ...step, after } : [];
  });
  for (const step of completed) steps.set(keyOf(step), step);
  const { changes, after } = completed.length > 0 ? await tryOut() : draft;
  for (const step of steps.values()) {
    const check = async (): Promise<void> => {
      const found = await faultsIn(step, before, after, strict);
      found.forEach(noting(step.index));
      if (found.length === 0 && changes.includes(step)) await step.kind.guard?.(step, after.own, before);
    };
    await check().catch(noting(step.index));
  }
  faults.sort((a, b) => a.index - b.index);
  const subjects = new Map(proposals.map(subjectOf).entries());
  for (const { index, kind, name } of steps.values()) subjects.set(index, { kind: kind.name, name });
  return {
    changes,
    faults: causesAmong(faults, subjects, after),
    before,
    after,
    broken: faults.length > 0 ? [] : await brokenBy(changes, before, after),
  };
}
