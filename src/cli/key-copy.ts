import { requireConnectable } from '../hosts/select';
import { loadConfig } from '../hosts/workspace';
import { installKey, publicKeyFor } from '../ssh/keys';
import { canAsk } from './changing';
import type { Invocation } from './invocation';
import { tell } from './output';

export async function run({
  workspace,
  args: [name = ''],
  options,
}: Invocation<{ identity?: string }>): Promise<number> {
  const config = loadConfig(workspace);
  requireConnectable(config, name);
  const { file, line } = await publicKeyFor(config, name, options.identity);
  const isNew = installKey(config, name, line, canAsk());
  tell(isNew ? `Installed the public key of ${file} on ${name}.` : `${name} has the public key of ${file} already.`);
  return 0;
}
