import { requireConnectable } from '../../../hosts/select';
import { loadConfig } from '../../../hosts/workspace';
import { publicKeyFor } from '../../../ssh/keys/choice';
import { installKey } from '../../../ssh/keys/keys';
import type { Invocation } from '../../invocation';
import { canAsk } from '../../shared/change';
import { tell } from '../../shared/output';

export async function run({
  workspace,
  args: [name = ''],
  options,
}: Invocation<{ identity?: string }>): Promise<number> {
  const config = loadConfig(workspace);
  requireConnectable(config, name);
  const { label, line } = await publicKeyFor(config, name, options.identity);
  const isNew = installKey(config, name, line, canAsk());
  tell(isNew ? `Installed ${label} on ${name}.` : `${name} has ${label} already.`);
  return 0;
}
