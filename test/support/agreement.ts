import { userInfo } from 'node:os';
import { expect } from 'vitest';

/** A record of `search --format json` against what `ssh -G` says. */
export function expectToAgree(record, ssh) {
  const first = (key) => ssh[key]?.[0] ?? '';
  const hasOnlyDefaultKeys = ssh.identityfile.includes('~/.ssh/id_rsa') && ssh.identityfile.length > 4;
  expect({
    name: record.name,
    hostname: (record.hostname || record.name).toLowerCase(),
    user: record.user || userInfo().username,
    port: record.port,
    identity: record.identity,
    proxy_jump: record.proxy_jump.replace(/[[\]]/g, ''),
    proxy_command: record.proxy_command,
  }).toEqual({
    name: record.name,
    hostname: first('hostname').toLowerCase(),
    user: first('user'),
    port: first('port'),
    identity: hasOnlyDefaultKeys ? '' : first('identityfile'),
    proxy_jump: first('proxyjump').replace(/[[\]]/g, ''),
    proxy_command: first('proxycommand'),
  });
}
