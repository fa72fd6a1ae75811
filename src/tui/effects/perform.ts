import { remember } from '../../store/settings';
import type { Effect } from '../effect';
import * as reach from '../features/tunnels/effects';
import * as changes from './changes';
import * as children from './children';
import type { World } from './world';

export function perform(effect: Effect, world: World): unknown {
  switch (effect.kind) {
    case 'quit':
      return world.quit();
    case 'suspend':
      return world.terminal.suspend();
    case 'redraw':
      return world.terminal.refresh();
    case 'remember':
      return remember(world.workspace.machine, effect.facts);
    case 'change':
      return changes.change(world, effect.intent);
    case 'preview':
      return changes.preview(world, effect.intent);
    case 'undo':
    case 'redo':
      return changes.step(world, effect.kind);
    case 'ping':
      return reach.ping(world, effect.names);
    case 'run':
      return reach.run(world, effect.names, effect.command);
    case 'cancel':
      return reach.cancel(effect.job);
    case 'list-tunnels':
      return reach.listTunnels(world);
    case 'start-tunnel':
      return reach.openTunnel(world, effect.name, effect.forward, effect.isSaved);
    case 'stop-tunnel':
      return reach.closeTunnel(world, effect.tunnel);
    case 'connect':
      return children.logIn(world, effect.name);
    case 'sftp':
      return children.transferFiles(world, effect.name);
    case 'open-editor':
      return children.editFile(world, effect.file, effect.line);
    case 'copy':
      return children.copy(world, effect.text, effect.what);
    case 'tmux-windows':
      return children.openWindows(world, effect.names);
  }
}
