// The folder's entry: every rule, run over one config. docs/doctor.md lists the rules by name.
import type { Config, Problem } from '../../config/model';
import { inReadingOrder } from '../../config/problems';
import { configModes, keyFiles } from './files';
import { missingIncludes, trappedIncludes } from './includes';
import { commentedJumpNone, hostNames, jumpLoops, riskyDefaults, syntax } from './lines';
import { perHost, shadowedPatterns } from './overrides';

export interface Examination {
  /** The names that `sshm NAME` takes for a command. */
  readonly commandNames: readonly string[];
  /** Also hand the lines to the installed ssh, which knows its own ciphers and keywords. */
  readonly asksSsh: boolean;
}

export function examine(config: Config, { commandNames, asksSsh }: Examination): Problem[] {
  return inReadingOrder(config, [
    ...syntax(config, asksSsh),
    ...configModes(config),
    ...jumpLoops(config),
    ...trappedIncludes(config),
    ...missingIncludes(config),
    ...perHost(config),
    ...shadowedPatterns(config),
    ...hostNames(config, commandNames),
    ...keyFiles(config),
    ...riskyDefaults(config),
    ...commentedJumpNone(config),
  ]);
}
