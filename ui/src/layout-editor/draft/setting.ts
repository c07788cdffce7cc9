import type { Layout, Menu } from '../../../../src/ui-contract';
import type { Resource } from '../../api/types';
import { blankOf, isBlank } from './drafts';
import { type Edited, type Editing, editedOf, useEditing } from './editing';
import { type Flaw, without, withoutFlaws } from './flaws';
import { isSame, type Path, valueAt, withValueAt } from './json';

/** One thing that a layout can set, as it stands for whoever's layout is edited. */
export interface Setting<Value> {
  readonly value: Value;
  readonly origin: 'own' | 'default' | 'automatic';
  /** What it would be if this layout did not set it. */
  readonly inherited: Value;
  readonly automatic: Value;
  /** Whether it is a role's, and the default sets it too. */
  readonly hasDefault: boolean;
  /** For the default, the roles that will not follow it. */
  readonly exceptions: readonly string[];
  readonly flaws: readonly Flaw[];
  readonly set: (value: Value) => void;
  readonly reset: () => void;
  readonly mend: (flaw: Flaw) => void;
}

function layoutSetting<Value>(editing: Editing, resource: string, path: Path, automatic: Value): Setting<Value> {
  const { role, roles } = editing;
  const layoutFor = (whom?: string): Edited<Layout> => editedOf(editing, { resource, role: whom });
  const [edited, forAll] = [layoutFor(role), layoutFor()];
  const own = valueAt(edited.value, path) as Value | undefined;
  const usual = role === undefined ? undefined : valueAt(withoutFlaws(forAll.value, forAll.entry), path);
  const inherited = usual === undefined ? automatic : (usual as Value);
  const put = (value: Value | undefined): void => edited.set(withValueAt(edited.value, path, value));
  const isSetBy = (other: string): boolean => valueAt(layoutFor(other).value, path) !== undefined;
  return {
    value: own === undefined ? inherited : own,
    origin: own !== undefined ? 'own' : usual === undefined ? 'automatic' : 'default',
    inherited,
    automatic,
    hasDefault: usual !== undefined,
    exceptions: role === undefined ? roles.filter(isSetBy) : [],
    flaws: edited.flaws.filter((flaw) => isSame(flaw.path.slice(0, path.length), path)),
    // Changing something and changing it back leaves nothing to save.
    set: (value) => put(isSame(value, inherited) && valueAt(edited.base, path) === undefined ? undefined : value),
    reset: () => put(undefined),
    mend: (flaw) => edited.set(without(edited.value, flaw)),
  };
}

interface Settings {
  /** The resource as it would be with no layout. */
  readonly automatic: Resource;
  readonly setting: <Value>(path: Path, automatic: Value) => Setting<Value>;
}

export function useSettings(resource: Resource): Settings {
  const editing = useEditing();
  return {
    automatic: editing.automaticForRole.get(resource.name) ?? editing.automatic.get(resource.name) ?? resource,
    setting: (path, automatic) => layoutSetting(editing, resource.name, path, automatic),
  };
}

/** A role's menu replaces the default one whole, so all of it is one setting. */
export function menuSetting(editing: Editing, automatic: Menu): Setting<Menu> {
  const { role, roles } = editing;
  const menuFor = (whom?: string): Edited<Menu> => editedOf(editing, { role: whom });
  const [edited, forAll] = [menuFor(role), menuFor()];
  const hasDefault = role !== undefined && !isBlank(forAll.value);
  const inherited = hasDefault ? withoutFlaws(forAll.value, forAll.entry) : automatic;
  const isOwn = !isBlank(edited.value);
  const reset = (): void => edited.set(blankOf({ role }) as Menu);
  return {
    value: isOwn ? edited.value : inherited,
    origin: isOwn ? 'own' : hasDefault ? 'default' : 'automatic',
    inherited,
    automatic,
    hasDefault,
    exceptions: role === undefined ? roles.filter((other) => !isBlank(menuFor(other).value)) : [],
    flaws: edited.flaws,
    set: (menu) => (isSame(menu, inherited) && isBlank(edited.base) ? reset() : edited.set({ ...menu, role })),
    reset,
    mend: (flaw) => edited.set(without(edited.value, flaw)),
  };
}
