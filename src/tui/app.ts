// The folder's entry, and its one loop:
//   bytes → input (terminal/) → a command (keymap) → update(state, action) → a new state and effects
//   state → view → lines → blessed;   effects (effects/) → the world → more actions

import { readConfig } from '../config/read';
import { causeOf, SshmError } from '../errors';
import { foldersOf, isCurrent } from '../hosts/freshness';
import type { Workspace } from '../hosts/workspace';
import { readHistory } from '../store/history';
import { readUserSettings, recall } from '../store/settings';
import { lookForNewerRelease } from '../update/daily';
import type { Action } from './effect';
import { perform } from './effects/perform';
import { FolderWatcher } from './effects/watch';
import type { World } from './effects/world';
import { check } from './features/findings/check';
import { listTunnels } from './features/tunnels/effects';
import { initialState, type Surroundings } from './initial';
import { BAD } from './line';
import type { State } from './state';
import { catalogOf } from './table/catalog';
import { Terminal } from './terminal/terminal';
import { update } from './update';
import { view } from './views/screen';

class App implements World {
  readonly terminal: Terminal;
  private state: State;
  private readonly looksForUpdates: boolean;
  private readonly commandNames: readonly string[];
  private isFramePending = false;
  private hasQuit = false;
  private readonly watcher = new FolderWatcher(() => this.reload());

  constructor(
    readonly workspace: Workspace,
    { config, prepare, commandNames, looksForUpdates }: Start,
    private readonly onQuit: (state: State) => void,
  ) {
    this.commandNames = commandNames;
    const { machine, readOnly } = workspace;
    const settings = readUserSettings(machine);
    this.looksForUpdates = looksForUpdates && settings.checkForUpdates;
    const surroundings = { config, settings, readOnly, history: readHistory(machine), remembered: recall(machine) };
    this.state = prepare(initialState({ ...surroundings, size: { width: 80, height: 24 }, now: Date.now() }));
    this.terminal = new Terminal(
      { onInput: (input) => this.dispatch(input), onResize: (size) => this.dispatch({ type: 'resized', size }) },
      settings.mouse,
    );
  }

  start(): void {
    this.terminal.take();
    this.draw();
    // The first frame waits for none of this.
    setImmediate(() => {
      this.reload();
      this.check();
      listTunnels(this).catch(() => {});
      if (this.looksForUpdates)
        lookForNewerRelease(this.workspace.machine, (version) => this.dispatch({ type: 'newer-release', version }));
    });
  }

  config(): Start['config'] {
    return this.state.table.catalog.config;
  }

  dispatch(action: Action): void {
    if (this.hasQuit) return;
    const [state, ...effects] = update(this.state, action, Date.now());
    this.state = state;
    for (const effect of effects) {
      try {
        Promise.resolve(perform(effect, this)).catch((error) => this.fail(error));
      } catch (error) {
        this.fail(error);
      }
    }
    if (this.isFramePending) return;
    this.isFramePending = true;
    setImmediate(() => this.draw());
  }

  private fail(error: unknown): void {
    this.dispatch({
      type: 'failed',
      message: causeOf(error),
      field: error instanceof SshmError ? error.field : undefined,
    });
  }

  private draw(): void {
    this.isFramePending = false;
    this.terminal.draw(() => view(this.state));
  }

  private check(): void {
    check(this, this.commandNames);
  }

  reload(): void {
    try {
      if (!isCurrent(this.config())) {
        this.dispatch({ type: 'loaded', catalog: catalogOf(readConfig(this.workspace)) });
        setImmediate(() => this.check());
      }
    } catch (error) {
      this.dispatch({ type: 'notice', text: `${causeOf(error)} The table shows the config as it was.`, style: BAD });
    }
    this.watcher.watch(foldersOf(this.config()));
  }

  quit(): void {
    this.hasQuit = true;
    this.terminal.giveBack();
    this.onQuit(this.state);
  }
}

export interface Start {
  readonly config: Surroundings['config'];
  /** For the doctor, which warns of hosts that are named like commands. */
  readonly commandNames: readonly string[];
  readonly looksForUpdates: boolean;
  /** Sets the scene, such as the focus or an open form. */
  prepare(state: State): State;
}

/** Gives the last state. */
export function runApp(workspace: Workspace, start: Start): Promise<State> {
  if (process.env.TERM === 'dumb') throw new SshmError('TERM=dumb cannot show the table. Use "sshm search".');
  return new Promise((resolve) => {
    const app = new App(workspace, start, resolve);
    process.on('uncaughtException', (error) => {
      app.terminal.giveBack();
      console.error(`sshm: stopped by a fault of its own: ${process.env.SSHM_DEBUG ? error.stack : causeOf(error)}`);
      process.exit(1);
    });
    app.start();
  });
}
