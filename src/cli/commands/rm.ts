import { SshmError } from '../../errors';
import { describeDependants, hostsGoingThrough } from '../../hosts/change/remove';
import { selectHosts } from '../../hosts/select';
import { loadConfig } from '../../hosts/workspace';
import { count, someOf } from '../../text/words';
import type { Invocation } from '../invocation';
import { type AliasOptions, aliasesFor } from '../shared/aliases';
import { agrees, canAsk, change, requireAllowed } from '../shared/change';
import { tell } from '../shared/output';

export function run({
  workspace,
  args,
  options,
}: Invocation<AliasOptions & { yes?: boolean; dryRun?: boolean }>): number {
  requireAllowed(workspace, options);
  const config = loadConfig(workspace);
  const selected = selectHosts(config, args);
  const { aliases, notes } = aliasesFor(config, selected, options);
  const names = [...selected, ...aliases];
  if (!options.yes && !options.dryRun) {
    const what = names.length > 1 ? `${count(names.length, 'host')} (${someOf(names, 10)})` : `${names[0]}`;
    if (!canAsk()) throw new SshmError(`Pass --yes to delete ${what}.`);
    const dependants = hostsGoingThrough(config, new Set(names));
    if (dependants.size) tell(describeDependants(dependants));
    if (!agrees(`Delete ${what}?`)) {
      tell('Nothing was changed.');
      return 1;
    }
  }
  return change(workspace, { kind: 'remove', names }, options, notes);
}
