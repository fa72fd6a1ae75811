import type { Config } from '../../config/model';
import { describeProblem, readingProblems } from '../../config/problems';
import { loadConfig, type Workspace } from '../../hosts/workspace';
import { warn } from './output';

const MOST_WARNINGS = 10;

export function warnAboutProblems(config: Config): void {
  const problems = readingProblems(config);
  for (const problem of problems.slice(0, MOST_WARNINGS))
    warn(`warning: ${describeProblem(problem, config.machine.home)}`);
  if (problems.length > MOST_WARNINGS) warn(`${problems.length - MOST_WARNINGS} more; "sshm doctor" lists them all.`);
}

export function loadAndWarn(workspace: Workspace): Config {
  const config = loadConfig(workspace);
  warnAboutProblems(config);
  return config;
}
