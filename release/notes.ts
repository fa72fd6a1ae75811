import { attempt } from '../src/store/machine';
import { run } from './shell';

/** Nothing where git has no answer, as outside a repository. */
export function git(...args: string[]): string | undefined {
  return attempt(() => run('git', args, { stdio: ['ignore', 'pipe', 'ignore'] }));
}

export function releaseNotes(version: string): string {
  const previous = git('describe', '--tags', '--abbrev=0', '--match', 'v*', '--exclude', `v${version}`);
  const commits = git('log', '--no-merges', '--reverse', '--format=- %s (%h)', previous ? `${previous}..HEAD` : 'HEAD');
  return `# sshm ${version}\n\n${previous ? `Changes since ${previous}:` : 'Changes:'}\n\n${commits ?? ''}\n`;
}
