// Add, edit and clone: one form, three intents.
import { shortPath } from '../../config/model';
import { ownLines, ownTags } from '../../hosts/change/add';
import { requireNewName } from '../../hosts/change/fields';
import { hostNamed } from '../../hosts/host';
import type { Values } from '../dialogs/form';
import type { State, Step } from '../state';
import { openChangeForm } from './change';
import { editsIn, hostFields, type Own } from './host-fields';

/** Nothing while the field is as it was, which leaves the choice to the plan. */
const chosenFile = (values: Values, initial: string): string | undefined =>
  values('file') && values('file') !== initial ? values('file') : undefined;

export function openAddForm(state: State, name = '', file?: string): Step {
  const { catalog } = state.table;
  const { config } = catalog;
  const own: Own = { lines: [], tags: [] };
  const main = shortPath(config.path, config.machine.home);
  return openChangeForm(state, 'Add a host', hostFields(catalog, own, name, file ?? main), name ? 1 : 0, (values) => {
    requireNewName(values('name'));
    const { set, tag } = editsIn(values, own, config);
    return { kind: 'add', host: { name: values('name'), settings: set, tags: tag }, file: chosenFile(values, main) };
  });
}

function startFrom({ table }: State, name: string): { own: Own; file: string } {
  const { config } = table.catalog;
  const file = shortPath(hostNamed(config, name).block.header.file.path, config.machine.home);
  return { own: { lines: ownLines(config, name), tags: ownTags(config, name) }, file };
}

export function openEditForm(state: State, name: string): Step {
  const { catalog } = state.table;
  const { own, file } = startFrom(state, name);
  return openChangeForm(state, `Edit ${name}`, hostFields(catalog, own, name, file), 0, (values) => {
    const edits = editsIn(values, own, catalog.config);
    return { kind: 'edit', names: [name], edits, rename: values('name'), file: chosenFile(values, file) };
  });
}

export function openCloneForm(state: State, source: string): Step {
  const { catalog } = state.table;
  const { own, file } = startFrom(state, source);
  return openChangeForm(state, `Clone ${source}`, hostFields(catalog, own, `${source}-copy`, file), 0, (values) => {
    const edits = editsIn(values, own, catalog.config);
    return { kind: 'clone', source, name: values('name'), edits, file: chosenFile(values, file) };
  });
}
