import { type ListedSource, listSources } from '../../../inventory/sync/sources';
import { ago } from '../../../text/words';
import { defineCommand } from '../../command';
import { formatFlag } from '../../flags';
import { printJson, printTable, tell, warn } from '../../shared/output';
import { NO_SOURCES } from '../../shared/sources';

function lastSync({ lastRun }: ListedSource): string {
  return lastRun ? `${ago(Date.parse(lastRun.at), Date.now())}${lastRun.ok ? '' : ', failed'}` : 'never';
}

export const command = defineCommand('list', {
  summary: 'list the sources, with when each last ran',
  examples: ['sshm source list --format json'],
  flags: formatFlag('table', 'json'),
  run({ workspace, options }) {
    const sources = listSources(workspace);
    if (options.format === 'json') {
      printJson(
        sources.map(({ lastRun, fault, ...source }) => ({
          ...source,
          last_run: lastRun?.at ?? null,
          ok: fault ? false : (lastRun?.ok ?? null),
          error: fault ?? lastRun?.error ?? null,
        })),
      );
    } else if (!sources.length) tell(NO_SOURCES);
    else {
      printTable(
        ['Name', 'Kind', 'Hosts', 'Last sync', 'Command'],
        sources.map((each) => [each.name, each.kind, `${each.hosts}`, lastSync(each), each.command]),
      );
      for (const { name, fault, lastRun } of sources)
        if (fault ?? lastRun?.error) warn(`${name}: ${fault ?? lastRun?.error}`);
    }
    return 0;
  },
});
