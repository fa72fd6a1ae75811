// Each host goes out with all that the user's files give it, inherited or not, so that it stands alone.

import { destinationFault } from '../../config/address';
import { readable } from '../../config/decode';
import { isIgnoreUnknown } from '../../config/keywords';
import type { Config } from '../../config/model';
import { resolve } from '../../config/resolve';
import { settingsOf } from '../../config/settings';
import { blockIn, DEFAULT_STYLE } from '../../config/style';
import { printableJson } from '../../text/printable';
import { someOf, unique } from '../../text/words';
import { hostNamed, otherOptions } from '../host';
import { type HostRecord, hostRecord } from '../json';
import { writeAnsible } from './ansible/write';
import { writeCsv } from './csv';

export type ExportFormat = 'ssh' | 'csv' | 'json' | 'ansible';

export function exportHosts(
  config: Config,
  names: readonly string[],
  format: ExportFormat,
): { text: string; warnings: string[] } {
  const ownFiles = new Set(config.files);
  // Ansible reads a colon as a port and brackets as a range.
  const isUnusable = (name: string): boolean =>
    destinationFault(name) !== undefined || (format === 'ansible' && /[:[\]#]/.test(name));
  const hosts = names
    .filter((name) => !isUnusable(name))
    .map((name) => ({
      host: hostNamed(config, name),
      lines: settingsOf(resolve(config, name)).winners.filter(({ file }) => ownFiles.has(file)),
    }));
  const records = (): HostRecord[] =>
    hosts.map(({ host, lines }) => ({ ...hostRecord(host), options: otherOptions(lines, lines) }));
  const writers: Record<ExportFormat, () => string> = {
    ssh: () => {
      // IgnoreUnknown works for all hosts only from the top.

      const excused = unique(
        hosts.flatMap(({ lines }) => lines.filter(isIgnoreUnknown).flatMap(({ value }) => value.split(','))),
      );
      const blocks = hosts.map(({ host, lines }) =>
        readable(
          blockIn(
            DEFAULT_STYLE,
            host.name,
            lines.filter((line) => !isIgnoreUnknown(line)),
            host.tags,
          ),
        ),
      );
      return [...(excused.length ? [`IgnoreUnknown ${excused.join(',')}\n`] : []), ...blocks].join('\n');
    },
    csv: () => writeCsv(records()),
    json: () => `${printableJson(records())}\n`,
    ansible: () => writeAnsible(records()),
  };
  const warning = (text: string, about: readonly string[]): string[] =>
    about.length ? [`warning: ${text}: ${someOf(about)}.`] : [];
  const namesWhere = (holds: (host: ReturnType<typeof hostNamed>) => unknown): string[] =>
    hosts.filter(({ host }) => holds(host)).map(({ host }) => host.name);
  return {
    text: writers[format](),
    warnings: [
      ...warning('left out, since the name cannot be used', names.filter(isUnusable)),
      ...warning(
        'exported without what hangs on Match exec or DNS',
        namesWhere((host) => host.undecided.length),
      ),
      ...warning(
        'exported as ssh sees them, without the block that it ignores',
        namesWhere((host) => host.isUnreachable),
      ),
    ],
  };
}
