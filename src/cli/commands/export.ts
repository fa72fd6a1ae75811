import { selectHosts } from '../../hosts/select';
import { type ExportFormat, exportHosts } from '../../inventory/export';
import { printableLines } from '../../text/printable';
import { type Invocation, loadAndWarn } from '../invocation';
import { isTerminal, warn, write } from '../shared/output';

export function run({ workspace, args, options }: Invocation<{ format: ExportFormat }>): number {
  const config = loadAndWarn(workspace);
  const { text, warnings } = exportHosts(
    config,
    args.length ? selectHosts(config, args) : config.names,
    options.format,
  );
  write(1, isTerminal(1) ? printableLines(text) : text);
  warnings.forEach(warn);
  return 0;
}
