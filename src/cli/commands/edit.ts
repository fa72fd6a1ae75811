import type { Config } from '../../config/model';
import { isPattern } from '../../config/pattern';
import { SshmError } from '../../errors';
import { editsFrom } from '../../hosts/change/fields';
import { blocksWithPattern } from '../../hosts/patterns';
import { selectHosts } from '../../hosts/select';
import { loadConfig } from '../../hosts/workspace';
import { shellWord } from '../../text/words';
import type { Invocation } from '../invocation';
import { type AliasOptions, aliasesFor } from '../shared/aliases';
import { type ChangeOptions, change, hasFields, requireAllowed, warnOfCommands } from '../shared/change';
import { isInteractive } from '../shared/output';

/** A glob selects hosts, but who types the words of a pattern block may well mean that block. */
function patternHint(config: Config, selectors: readonly string[]): string | undefined {
  const pattern = selectors.find((each) => isPattern(each) && blocksWithPattern(config, each).length);
  return pattern && `To change the block "Host ${pattern}" itself, use: sshm defaults ${shellWord(pattern)}`;
}

function selectedOrHint(config: Config, selectors: readonly string[], hint: string | undefined): string[] {
  try {
    return selectHosts(config, selectors);
  } catch (error) {
    throw hint && error instanceof SshmError ? new SshmError(`${error.message}\n${hint}`) : error;
  }
}

export async function run({
  workspace,
  args,
  options,
  outline,
}: Invocation<ChangeOptions & AliasOptions & { rename?: string }>): Promise<number> {
  requireAllowed(workspace, options);
  const config = loadConfig(workspace);
  const hint = patternHint(config, args);
  const names = selectedOrHint(config, args, hint);
  if (hasFields(options)) {
    const { rename, alias: addAliases = [] } = options;
    const edits = editsFrom(options, workspace.machine);
    const { aliases, notes } = aliasesFor(config, names, options);
    // A new name, or one more, is for one name by its nature.
    const leavesOthersOut = Object.values(edits).some((list) => list.length);
    const code = change(workspace, { kind: 'edit', names, aliases, addAliases, edits, rename }, options, [
      ...(leavesOthersOut ? notes : []),
      ...(hint ? [hint] : []),
    ]);
    warnOfCommands(outline, rename === undefined ? addAliases : [rename, ...addAliases]);
    return code;
  }
  const [name] = names;
  if (!name || names.length > 1 || !isInteractive() || options.dryRun) {
    throw new SshmError(
      `Say what to change, with --hostname, --user, --port, --tag, -o or another flag of "sshm edit --help".${hint ? `\n${hint}` : ''}`,
    );
  }
  const [{ runForm }, { openEditForm }] = await Promise.all([
    import('../shared/form'),
    import('../../tui/features/edit/host-form'),
  ]);
  return runForm(workspace, (state) => openEditForm(state, name));
}
