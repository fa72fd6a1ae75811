import type { Config } from '../../config/model';
import type { Workspace } from '../../hosts/workspace';
import type { Action } from '../effect';
import type { Terminal } from '../terminal/terminal';

/** What effects work with. */
export interface World {
  readonly workspace: Workspace;
  readonly terminal: Terminal;
  /** The config that the table shows. */
  config(): Config;
  dispatch(action: Action): void;
  /** Reads the config again if it changed on disk. */
  reload(): void;
  quit(): void;
}
