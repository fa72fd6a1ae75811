import { requireConnectable } from '../../../hosts/select';
import { loadConfig } from '../../../hosts/workspace';
import { publicKeyFor } from '../../../ssh/keys/choice';
import { copyKey } from '../../../ssh/keys/install';
import { withPasswords } from '../../../ssh/password/passwords';
import { defineCommand } from '../../command';
import { tell } from '../../shared/output';
import { canAsk } from '../../shared/prompt';

export const command = defineCommand('copy <host>', {
  summary: 'install a public key on a host',
  examples: ['sshm key copy web1 --identity ~/.ssh/id_ed25519'],
  flags: { '--identity <key>': "the key's file, fingerprint or comment (default: one that ssh would try)" },
  async run({ workspace, args: [name], options }) {
    const config = loadConfig(workspace);
    requireConnectable(config, name);
    const { label, line } = await publicKeyFor(config, name, options.identity);
    const isNew = await withPasswords(config, (passwords) => copyKey(name, line, canAsk(), passwords));
    tell(isNew ? `Installed ${label} on ${name}.` : `${name} has ${label} already.`);
    return 0;
  },
});
