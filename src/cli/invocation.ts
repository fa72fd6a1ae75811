import type { Config } from '../config/model';
import { describeProblem, readingProblems } from '../config/problems';
import { loadConfig, type Workspace } from '../hosts/workspace';
import type { Outline } from './outline';
import { warn } from './shared/output';

export interface Invocation<Options = object> {
  readonly workspace: Workspace;
  readonly args: readonly string[];
  /** The command's own and the global ones. */
  readonly options: Options;
  readonly outline: Outline;
  /** Those of `args` that came after `--`. */
  readonly afterDashes: readonly string[];
}

/** Each command's file exports this. The result is the exit code. */
export interface Runnable {
  run(invocation: Invocation<never>): number | Promise<number>;
}

const MOST_WARNINGS = 10;

export function loadAndWarn(workspace: Workspace): Config {
  const config = loadConfig(workspace);
  const problems = readingProblems(config);
  for (const problem of problems.slice(0, MOST_WARNINGS))
    warn(`warning: ${describeProblem(problem, config.machine.home)}`);
  if (problems.length > MOST_WARNINGS) warn(`${problems.length - MOST_WARNINGS} more; "sshm doctor" lists them all.`);
  return config;
}
