// The demo's made-up hosts.

export type Behaviour = 'up' | 'down' | 'changed-key' | 'web-server';

export interface DemoHost {
  readonly name: string;
  readonly file: 'config' | 'work.conf';
  readonly tags: string;
  readonly behaviour: Behaviour;
  readonly lines: readonly string[];
  readonly comment?: string;
  /** Hours since the last login, and how many there were. */
  readonly logins?: readonly [hoursAgo: number, count: number];
}

const work = (name: string, tags: string, rest: Partial<DemoHost> = {}): DemoHost => ({
  name,
  tags,
  file: 'work.conf',
  behaviour: 'up',
  lines: [],
  ...rest,
});
const own = (name: string, tags: string, rest: Partial<DemoHost> = {}): DemoHost =>
  work(name, tags, { file: 'config', ...rest });
const BEHIND_GATE = ['User postgres', 'ProxyJump gate'];

export const FLEET: readonly DemoHost[] = [
  work('gate', 'prod, pinned', { comment: 'The way into the data centre', logins: [0.2, 212] }),
  work('web-1', 'prod, web', { lines: ['User deploy'], logins: [2, 48] }),
  work('web-2', 'prod, web', { lines: ['User deploy'], logins: [26, 31] }),
  work('web-3', 'prod, web', { lines: ['User deploy'], behaviour: 'down' }),
  work('web-10', 'prod, web', { lines: ['User deploy'] }),
  work('db-main', 'prod, db', { lines: BEHIND_GATE, comment: 'The primary. Backups run at 02:00.', logins: [5, 17] }),
  work('db-replica', 'prod, db', { lines: BEHIND_GATE, logins: [80, 4] }),
  work('db-old', 'db', { lines: ['User postgres'], behaviour: 'down', comment: 'To be retired' }),
  work('cache-1', 'prod'),
  work('queue', 'prod', { logins: [400, 2] }),
  work('staging-web', 'staging, web', { lines: ['User deploy'], logins: [7, 66] }),
  work('staging-db', 'staging, db', {
    lines: ['User postgres'],
    behaviour: 'changed-key',
    comment: 'Rebuilt last night',
  }),
  work('ci-runner-1', 'ci', { lines: ['User ci'] }),
  work('ci-runner-2', 'ci', { lines: ['User ci'], behaviour: 'down' }),
  work('metrics', 'tools', { behaviour: 'web-server' }),
  own('nas', 'home', { lines: ['User admin'], logins: [50, 23] }),
  own('pi-garden', 'home', { lines: ['User pi'], behaviour: 'down', logins: [2200, 9] }),
  own('router', 'home', { lines: ['User root'] }),
  own('blog', 'vps', { logins: [170, 12] }),
  own('backup', 'vps, hidden'),
];
