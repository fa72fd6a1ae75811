import { selectHosts } from '../../hosts/select';
import { exportHosts } from '../../inventory/export';
import { printableLines } from '../../text/printable';
import { defineCommand } from '../command';
import { formatFlag } from '../flags';
import { loadAndWarn } from '../shared/load-config';
import { isTerminal, warn, write } from '../shared/output';

export const command = defineCommand('export [selector...]', {
  summary: 'print hosts with their effective settings',
  examples: ['sshm export tag:prod --format ansible > inventory.ini', 'sshm export --format csv'],
  flags: formatFlag('ssh', 'csv', 'json', 'ansible'),
  run({ workspace, args, options }) {
    const config = loadAndWarn(workspace);
    const { text, warnings } = exportHosts(
      config,
      args.length ? selectHosts(config, args) : config.names,
      options.format,
    );
    write(1, isTerminal(1) ? printableLines(text) : text);
    warnings.forEach(warn);
    return 0;
  },
});
