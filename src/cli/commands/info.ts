import { isListed } from '../../config/model';
import { ConfigError } from '../../config/read';
import { hostNamed } from '../../hosts/host';
import { infoRecord } from '../../hosts/json';
import { unknownHost } from '../../hosts/select';
import { printableJson } from '../../text/printable';
import { defineCommand } from '../command';
import { loadAndWarn } from '../shared/load-config';
import { print } from '../shared/output';

export const command = defineCommand('info <host>', {
  summary: 'print one host as JSON',
  examples: ['sshm info db1 --pretty'],
  flags: { '--pretty': 'indent the JSON' },
  run({ workspace, args: [name], options }) {
    const answer = (result: object | null, code?: string, message?: string): void => {
      const error = code ? { code, message, details: null } : null;
      print(
        printableJson({ schema: 'sshm.info.v1', ok: !error, hostname: name, result, error }, options.pretty ? 2 : 0),
      );
    };
    try {
      const config = loadAndWarn(workspace);
      if (!isListed(config, name)) {
        answer(null, 'NOT_FOUND', unknownHost(config, name).message);
        return 2;
      }
      answer(infoRecord(config, hostNamed(config, name)));
      return 0;
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      answer(null, 'CONFIG_ERROR', error.message);
      return 1;
    }
  },
});
