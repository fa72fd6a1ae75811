// What the user is asked between the answers of the sources and the change.
import type { Workspace } from '../../../hosts/workspace';
import type { Answer } from '../../../inventory/sync/fetch';
import { planSync, questionsFor, type SourceResult, type SyncChoices } from '../../../inventory/sync/sync';
import { count, someOf } from '../../../text/words';
import { BOLD, type Line, WARN } from '../../line';
import type { Effect, Update } from '../../state';
import { opening } from '../../steps';
import { confirmOf } from '../../widgets/confirm';

export interface Question {
  readonly title: string;
  readonly lines: readonly Line[];
  /** The choices after a yes. */
  granting(choices: SyncChoices): SyncChoices;
}

const MOST_NAMED = 200;

const always = (): boolean => true;

function aboutCommands({ source, commands }: SourceResult): Question {
  return {
    title: `Allow the commands of ${source}?`,
    lines: [
      [['These lines make ssh run a command on this machine:', WARN]],
      ...commands.map((line): Line => [[`  ${line}`]]),
    ],
    granting: (choices) => ({
      ...choices,
      allowCommands: (name) => name === source || Boolean(choices.allowCommands?.(name)),
    }),
  };
}

/** One question for all sources, since a sync prunes all of them or none. */
function aboutPruning(results: readonly SourceResult[]): Question {
  const total = results.reduce((sum, { pruned }) => sum + pruned.length, 0);
  return {
    title: `Delete ${count(total, 'host')}?`,
    lines: results.flatMap(({ source, pruned, prunesMost }): Line[] => [
      ...(prunesMost
        ? [[[`Most hosts of ${source} are gone. Is its tool logged in to the right account?`, WARN]] as Line]
        : []),
      [[`Gone from ${source}: `], [someOf(pruned, MOST_NAMED), BOLD]],
    ]),
    granting: (choices) => ({ ...choices, prune: true, allowPrune: always }),
  };
}

export function questionsAbout(workspace: Workspace, answers: readonly Answer[], prune: boolean): Question[] {
  const bringingCommands = questionsFor(workspace, answers, {}).filter(({ commands }) => commands.length);
  const planned = prune
    ? planSync(workspace, answers, { prune, allowCommands: always, allowPrune: always }).results
    : [];
  const pruning = planned.filter(({ pruned }) => pruned.length);
  return [...bringingCommands.map(aboutCommands), ...(pruning.length ? [aboutPruning(pruning)] : [])];
}

/** One question after the other, and then the effect that `done` makes of the answers. */
export function asking(
  [question, ...rest]: readonly Question[],
  done: (choices: SyncChoices) => Effect,
  choices: SyncChoices = {},
): Update {
  return (state) => {
    if (!question) return [state, done(choices)];
    const answers = { onYes: asking(rest, done, question.granting(choices)), onNo: asking(rest, done, choices) };
    return [opening(state, { ...confirmOf({ ...question, ...answers }), showsDialogBelow: false })];
  };
}
