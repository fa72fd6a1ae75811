// Every key of the table. The help screen, the footer and docs/keys.md are generated from this list.
import { isObject } from '../store/json-file';
import { didYouMean } from '../text/suggest';
import { LANGMAP } from './langmap';
import { KEY_NAMES } from './terminal/input';

export const BINDINGS = {
  Move: {
    up: ['up k', 'up'],
    down: ['down j', 'down'],
    page_up: ['pgup', 'a page up'],
    page_down: ['pgdown', 'a page down'],
    first: ['home g', 'to the first host'],
    last: ['end G', 'to the last host'],
  },
  Find: {
    filter: ['/ ctrl+f tab', 'filter; Tab goes back to the table'],
    pick_tag: ['T', 'filter by a tag from a list'],
    next_sort: ['s', 'next sort: name, recent, most used, config order'],
    sort_by_name: ['n', 'sort by name'],
    sort_by_recent: ['r', 'sort by last login'],
    next_grouping: ['o', 'group by tag, by file, or not at all'],
    fold: ['z', 'fold or unfold this group'],
    fold_all: ['Z', 'fold or unfold all groups'],
    show_hidden: ['H', 'show hidden hosts'],
    mark: ['space', 'mark this host or group'],
    mark_all: ['ctrl+a', 'mark all listed hosts'],
  },
  Use: {
    connect: ['enter', 'connect'],
    details: ['i', 'details, with where each value comes from'],
    ping: ['p', 'ping the marked hosts, else all that are listed'],
    run: ['x', 'run a command on the marked hosts'],
    forward: ['f', 'forward a port'],
    tunnels: ['F', 'list and stop tunnels'],
    copy_command: ['y', 'copy the ssh command'],
    sftp: ['S', 'open sftp'],
    tmux_windows: ['W', 'open the marked hosts in new tmux windows'],
  },
  Change: {
    add: ['a', 'add a host'],
    edit: ['e', 'edit'],
    clone: ['c', 'clone'],
    move: ['m', 'move to another file'],
    delete: ['d', 'delete'],
    tag: ['t', 'change tags'],
    pin: ['P', 'pin to the top, or unpin'],
    defaults: ['D', 'list, add, edit and delete pattern blocks, such as Host *'],
    undo: ['u', 'undo the last change'],
    redo: ['ctrl+r', 'redo'],
    open_editor: ['E', "open $EDITOR at the host's line"],
    findings: ['w', 'warnings and errors in the config'],
  },
  General: {
    help: ['? h', 'help'],
    back: ['esc', 'cancel a ping; then clear marks and filter; then quit'],
    redraw: ['ctrl+l', 'draw the screen again'],
    suspend: ['ctrl+z', 'suspend'],
    quit: ['q ctrl+c', 'quit'],
  },
} as const;

type Groups = typeof BINDINGS;
export type Command = { [Group in keyof Groups]: keyof Groups[Group] }[keyof Groups];

export interface Keymap {
  readonly keysOf: ReadonlyMap<Command, readonly string[]>;
  readonly commandOf: ReadonlyMap<string, Command>;
  readonly escQuits: boolean;
  readonly mistakes: readonly string[];
}

export function bindingsIn(group: keyof Groups): [command: Command, keys: string[], label: string][] {
  return Object.entries<readonly [string, string]>(BINDINGS[group]).map(([command, [keys, label]]) => [
    command as Command,
    keys.split(' '),
    label,
  ]);
}

export const GROUPS = Object.keys(BINDINGS) as (keyof Groups)[];

function keyNamed(name: unknown): string | undefined {
  if (typeof name !== 'string') return undefined;
  if ([...name].length === 1) return name === ' ' ? 'space' : name;
  const lower = name.toLowerCase().replace(/^escape$/, 'esc');
  const isKnown = /^(ctrl\+[a-z]|alt\+\S)$/.test(lower) || KEY_NAMES.has(lower.replace(/^(ctrl|alt|shift)\+/, ''));
  return isKnown ? lower : undefined;
}

/** Commands that are newer than some users' bindings, and give up their key without a word. */
const YIELDING: ReadonlySet<Command> = new Set(['defaults']);

/** `key_bindings` of config.json over the defaults. An entry with a mistake is reported and left out. */
export function buildKeymap(settings: unknown = {}): Keymap {
  const defaults = new Map(GROUPS.flatMap(bindingsIn).map(([command, keys]) => [command, keys]));
  const chosen = new Map<string, Command>();
  const mistakes: string[] = [];
  let escQuits = true;
  const bind = (name: string, value: unknown): string | undefined => {
    if (name === 'disable_esc_quit') {
      escQuits = value !== true;
      return typeof value === 'boolean' ? undefined : 'must be true or false.';
    }
    const command = (name === 'quit_keys' ? 'quit' : name) as Command;
    if (!defaults.has(command)) return `is not an action.${didYouMean(name, [...defaults.keys(), 'quit_keys'], 1)}`;
    const names: unknown[] = Array.isArray(value) ? value : [value];
    for (const each of names) {
      const key = keyNamed(each);
      if (!key) return `has ${JSON.stringify(each)}, which is not a key.`;
      if ((chosen.get(key) ?? command) !== command) return `has "${key}", which is taken by "${chosen.get(key)}".`;
    }
    // As in the Go sshm, an empty list of quit keys means the default ones.
    if (names.length || command !== 'quit') defaults.set(command, []);
    for (const each of names) chosen.set(keyNamed(each) as string, command);
    return undefined;
  };
  if (!isObject(settings) && settings !== null)
    mistakes.push('config.json: "key_bindings" must be an object. The defaults apply.');
  for (const [name, value] of Object.entries(isObject(settings) ? settings : {})) {
    const mistake = value === null ? undefined : bind(name, value);
    if (mistake) mistakes.push(`config.json: key_bindings.${name} ${mistake} The default applies.`);
  }
  const commandOf = new Map([
    ...[...defaults].flatMap(([command, keys]) => keys.map((key) => [key, command] as const)),
    ...chosen,
  ]);
  if (![...commandOf.values()].includes('quit')) commandOf.set('ctrl+c', 'quit');
  const keysOf = new Map<Command, string[]>([...defaults.keys()].map((command) => [command, []]));
  for (const [key, command] of commandOf) keysOf.get(command)?.push(key);
  for (const [command, [key]] of defaults) {
    if (key && !keysOf.get(command)?.length && !YIELDING.has(command))
      mistakes.push(`config.json: "${commandOf.get(key)}" took the key of "${command}". Give that another, or [].`);
  }
  // After `keysOf`, so that the help does not list them. A letter that the user has bound keeps its binding.
  for (const [letter, place] of LANGMAP) {
    const command = commandOf.get(place);
    if (command && !commandOf.has(letter)) commandOf.set(letter, command);
  }
  return { keysOf, commandOf, escQuits, mistakes };
}

export function keyFor({ keysOf }: Keymap, command: Command): string {
  return keysOf.get(command)?.[0] ?? '';
}
