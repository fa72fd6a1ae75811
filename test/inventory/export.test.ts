import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { homeWith } from '../support/home';

const CONFIG = `IgnoreUnknown Vendor
# Tags: prod, two words, =cmd
Host web web2
  HostName %h.example.test
  User "CORP\\pat oneil"
  IdentityFile "~/.ssh/my key"
  IdentityFile ~/.ssh/second
  LocalForward 8080 localhost:80
  RemoteCommand docker ps --format '{{.Names}}' # all
# Tags: hidden, prod
Host 10.0.0.1
  Port 2200
  User 007
  ProxyCommand sh -c "nc -x 'a b' %h %p"
Host db
  HostName ::1
  Vendor yes
  ProxyJump me@web:2,web2
Host *
  User ops
  ServerAliveInterval 30
`;

test.each(['ssh', 'csv', 'json', 'ansible'])('%s, imported into an empty config, gives the same hosts', (format) => {
  const [from, to] = [homeWith(CONFIG), homeWith()];
  const { stdout: input } = from.run(['export', '--format', format]);
  expect(to.run(['import', '-', '--allow-commands'], { input }).status).toBe(0);
  const described = (home) =>
    home.json('search', '--all').map(({ options, ...host }) => ({ ...host, ssh: home.ssh(host.name) }));
  expect(described(to)).toEqual(described(from));
});

test('no CSV cell is a formula', () => {
  const { stdout } = homeWith('# Tags: =1+1\nHost +a\n User @b\n').run(['export', '-f', 'csv']);
  expect(stdout.split('\n')[1]).toBe("'+a,,'@b,22,,,,,'=1+1");
});

/** What Ansible itself makes of an inventory: each host's variables and groups. */
function byAnsible(home, file) {
  const { stdout, stderr } = spawnSync('ansible-inventory', ['-i', file, '--list'], {
    env: home.env,
    cwd: home.dir,
    encoding: 'utf8',
  });
  const { _meta, ...groups } = JSON.parse(stdout);
  const membersOf = (group) => [...(groups[group]?.hosts ?? []), ...(groups[group]?.children ?? []).flatMap(membersOf)];
  const groupsOf = (name) =>
    Object.keys(groups).filter((group) => !['all', 'ungrouped'].includes(group) && membersOf(group).includes(name));
  const hosts = [...new Set<string>(membersOf('all'))].map((name) => [
    name,
    { ..._meta.hostvars[name], groups: groupsOf(name).sort() },
  ]);
  return { hosts: Object.fromEntries(hosts), stdout, stderr };
}

test('Ansible reads our export without a warning, with tags as groups', () => {
  const home = homeWith(CONFIG);
  home.write('../inventory', home.run(['export', '-f', 'ansible']).stdout);
  const { hosts, stderr } = byAnsible(home, 'inventory');
  expect(stderr).toBe('');
  expect(hosts).toMatchObject({
    web: { ansible_host: 'web.example.test', ansible_user: 'CORP\\pat oneil', groups: ['_cmd', 'prod', 'two_words'] },
    '10.0.0.1': { ansible_user: '007', ansible_port: 2200, groups: ['hidden', 'prod'] },
    db: {
      ansible_host: '::1',
      ansible_ssh_common_args: expect.stringContaining('-o ProxyJump=me@web:2,web2'),
      groups: [],
    },
  });
});

describe('our import agrees with Ansible', () => {
  const INI = `lone.test:2201
; a comment
[web]
web[08:10].test ansible_user="deploy"  # three
db-[a:b] ansible_host=10.0.0.5
[db]
db-a ansible_port=5022
n[0:4:2]
[db:vars]
ansible_user = dba
[web:vars]
ansible_user='www'
[prod:children]
web
db
[prod:vars]
ansible_user=prod
ansible_port=2022
[all:vars]
ansible_user=everyone
`;
  const YAML = `---
all:
  vars: {ansible_user: everyone}
  hosts:
    lone.test:
  children:
    prod:
      vars: &prod
        ansible_port: 2022
      children:
        web:
          hosts:
            "web[1:2]": {ansible_host: 10.0.0.1}
            db-a:
          vars: {ansible_user: www}
        db:
          vars: {<<: *prod, ansible_user: dba, ansible_group_priority: 5}
          hosts:
            db-a: {ansible_port: 5022}
`;

  test.each([
    ['hosts.ini', INI],
    ['hosts.yml', YAML],
  ])('on %s', (file, text) => {
    const home = homeWith({
      [`../${file}`]: text,
      '../group_vars/db.yml': 'ansible_host: shared.test\n',
      '../host_vars/lone.test/main.yml': 'ansible_user: solo\n',
    });
    const { hosts, stdout } = byAnsible(home, file);
    const expected = Object.entries<Record<string, unknown>>(hosts).map(([name, vars]) => [
      name,
      vars.ansible_host ?? '',
      vars.ansible_user,
      `${vars.ansible_port ?? 22}`,
      vars.groups,
    ]);
    const ours = (at) =>
      at.json('search').map(({ name, hostname, user, port, tags }) => [name, hostname, user, port, tags.sort()]);
    home.ok('import', file);
    expect(ours(home).sort()).toEqual(expected.sort());
    const fromListing = homeWith();
    fromListing.run(['import', '-'], { input: stdout });
    expect(ours(fromListing).sort()).toEqual(expected);
  });
});

describe('a machine with several names', () => {
  const SHARED = '# Tags: web\nHost w www\n  HostName 192.0.2.1\n';
  const exported = (config, ...args) => homeWith(config).run(['export', ...args]).stdout;

  test('is one Ansible host, with the tags of all its names', () => {
    expect(exported(`${SHARED}# Tags: old\nHost www\n`, '-f', 'ansible')).toBe(
      'w ansible_host=192.0.2.1 sshm_aliases=www\n\n[web]\nw\n\n[old]\nw\n',
    );
  });

  test('keeps its Host line, and each name its own settings', () => {
    expect(exported(SHARED)).toMatch(/^# Tags: web\nHost w www\n +HostName 192.0.2.1\n$/);
    const config = `${SHARED}Host www\n  Compression yes\n`;
    const [from, to] = [homeWith(config), homeWith(exported(config))];
    expect(to.read()).toContain('Host w www\n');
    for (const name of ['w', 'www']) expect(to.ssh(name)).toEqual(from.ssh(name));
  });
});

describe('a machine with several names', () => {
  const W = '# Tags: web\nHost w www\n    HostName 192.0.2.1\n';
  const carried = (text, format, to = homeWith()) => {
    const { stdout: input } = homeWith(text).run(['export', '--format', format]);
    expect(to.run(['import', '-'], { input }).status).toBe(0);
    return to;
  };

  test.each(['ssh', 'ansible'])('keeps its one Host line through %s', (format) => {
    expect(carried(W, format).read()).toBe(W);
  });

  test('keeps what only one name has in a block of its own', () => {
    const own = 'Host www\n    Compression yes\n\n';
    expect(carried(own + W, 'ssh').read()).toBe(own + W);
  });

  test('wins over a pattern that matches only its second name', () => {
    const to = carried(W, 'ssh', homeWith('Host ww*\n  HostName 192.0.2.9\n'));
    expect(['w', 'www'].flatMap((name) => to.ssh(name).hostname)).toEqual(['192.0.2.1', '192.0.2.1']);
  });
});

test.each(['csv', 'json'])("%s keeps a machine's names together, and hosts that only look alike apart", (format) => {
  const config = 'Host web www\n    HostName 192.0.2.1\n\nHost twin\n    HostName 192.0.2.1\n';
  const to = homeWith();
  to.run(['import', '-'], { input: homeWith(config).ok('export', '--format', format) });
  expect(to.read()).toBe(config);
});
