import { shortPath } from '../../config/model';
import { commitChange, commitStep, type Direction, type Outcome } from '../../hosts/change/commit';
import { unifiedDiff } from '../../hosts/change/diff';
import type { Intent } from '../../hosts/change/intent';
import { planChange } from '../../hosts/change/plan';
import { readHistory } from '../../store/history';
import type { World } from './world';

function show(world: World, outcome: Outcome, isUndoable: boolean): void {
  world.reload();
  // A rename takes the logins along.
  if (outcome.subject) world.dispatch({ type: 'history', history: readHistory(world.workspace.machine) });
  world.dispatch({ type: 'changed', outcome, isUndoable });
}

export function change(world: World, intent: Intent): void {
  show(world, commitChange(world.workspace, intent), true);
}

export function step(world: World, direction: Direction): void {
  show(world, commitStep(world.workspace, direction), false);
}

export function preview(world: World, intent: Intent): void {
  const { workspace } = world;
  const { changes, notes, impact = [] } = planChange(workspace, intent);
  const diff = unifiedDiff(changes, (path) => shortPath(path, workspace.machine.home));
  world.dispatch({ type: 'previewed', preview: { intent, diff, notes, impact } });
}
